import { z } from "zod";
import { readEnvelope } from "../amqp/index.ts";
import { type Caller, isAdmin, type Micros, OrzoError, parseInput, requirePermission, slices } from "../base/index.ts";
import type { Core } from "../core.ts";
import { toJson } from "../expression/index.ts";
import { decodeText } from "../files/index.ts";
import { MAX_SQL_LIST } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { uuidOf } from "./ids.ts";
import { textWithoutSecrets, withoutSecrets } from "./secrets.ts";

export interface ListedDeadLetter {
  id: string;
  receivedAt: Micros;
  /** The exchange and the routing key, the collector's queue, or who posted it. */
  origin: string;
  reason: string;
  /** Of the message as it came, in bytes. */
  size: number;
  truncated: boolean;
}

export interface DeadLetter extends ListedDeadLetter {
  /** Out of its envelope, if that could be opened, and without secrets. */
  body: string;
}

export interface Unreadable extends Pick<DeadLetter, "origin" | "reason"> {
  body: Buffer;
}

/** Starts the origin of the collector's letters, which hold samples or events rather than a notification. */
export const COLLECTED = "collected from ";

const MAX_BODY_CHARACTERS = 256 * 1024;
const MAX_NOTE_CHARACTERS = 1000;
/** Keeps a statement below MySQL's limit of size. */
const LETTERS_PER_INSERT = 10;

const LISTED = { id: true, receivedAt: true, origin: true, reason: true, size: true, truncated: true } as const;
const NEWEST_FIRST = [{ receivedAt: "desc" }, { id: "asc" }] as const;

const letterId = z.string().regex(/^[\w-]{1,36}$/, "is not a dead letter's id");

export const deadLetterPageSchema = z.object({
  offset: z.int().min(0).max(1e6).default(0),
  limit: z.int().min(1).max(1000).default(100),
});
export const deadLetterRefSchema = z.object({ id: letterId });
export const deadLetterChoiceSchema = z.object({ ids: z.union([z.literal("all"), z.array(letterId).max(500)]) });

const storable = (text: string, length: number) => text.slice(0, length).replace(/[\0\p{Cs}]/gu, "\ufffd");

function showable(body: Buffer): string {
  try {
    const message = readEnvelope(body);
    // A damaged envelope hides its message in a text.
    if (!Object.hasOwn(message, "oslo.message")) return toJson(withoutSecrets(message));
  } catch {}
  return textWithoutSecrets(decodeText(body.subarray(0, 4 * MAX_BODY_CHARACTERS)));
}

/** The same message gives the same id, so that a redelivery is kept once. */
function deadLetterOf({ body, origin, reason }: Unreadable, receivedAt: Micros): DeadLetter {
  const text = showable(body);
  return {
    id: uuidOf(`${body.length}\n${text}`),
    receivedAt,
    origin: storable(origin, MAX_NOTE_CHARACTERS),
    reason: storable(reason, MAX_NOTE_CHARACTERS),
    size: body.length,
    truncated: text.length > MAX_BODY_CHARACTERS || (body.length > 4 * MAX_BODY_CHARACTERS && !text.endsWith("}")),
    body: storable(text, MAX_BODY_CHARACTERS),
  };
}

/** Keeps the newest `limit` of all letters, and gives how many had to go. */
async function storeDeadLetters(core: Core, letters: readonly DeadLetter[], limit: number): Promise<number> {
  const rows = letters.map((letter) => ({ ...letter, receivedAt: BigInt(letter.receivedAt) }));
  return core.database.transaction(async (tx) => {
    for (const some of slices(rows, LETTERS_PER_INSERT))
      await insertRows(tx, "dead_letter", some, { skipDuplicates: true });
    const surplus = await tx.deadLetter.findMany({
      select: { id: true },
      orderBy: [...NEWEST_FIRST],
      skip: limit,
      take: 1e6,
    });
    for (const some of slices(surplus, MAX_SQL_LIST))
      await tx.deadLetter.deleteMany({ where: { id: { in: some.map(({ id }) => id) } } });
    return surplus.length;
  });
}

/** Gives their letters, once these are durable. */
export async function bury(core: Core, messages: readonly Unreadable[], limit: number): Promise<DeadLetter[]> {
  if (messages.length === 0) return [];
  const now = core.clock();
  const letters = messages.map((message) => deadLetterOf(message, now));
  const dropped = await storeDeadLetters(core, letters, limit);
  const stage = core.flow.stage("dead letters");
  stage.received += letters.length;
  stage.passed += letters.length;
  if (dropped > 0) stage.refuse("the list is full", `the oldest go once there are ${limit}`, dropped);
  return letters;
}

/** The newest come first. */
export async function listDeadLetters(
  core: Core,
  caller: Caller,
  input: z.input<typeof deadLetterPageSchema> = {},
): Promise<{ letters: ListedDeadLetter[]; total: number }> {
  requirePermission(isAdmin(caller), "read dead letters");
  const { offset, limit } = parseInput(deadLetterPageSchema, input);
  const { deadLetter } = core.database.queries;
  const rows = await deadLetter.findMany({ select: LISTED, orderBy: [...NEWEST_FIRST], skip: offset, take: limit });
  return {
    letters: rows.map((row) => ({ ...row, receivedAt: Number(row.receivedAt) })),
    total: await deadLetter.count(),
  };
}

export async function getDeadLetter(
  core: Core,
  caller: Caller,
  ref: z.input<typeof deadLetterRefSchema>,
): Promise<DeadLetter> {
  requirePermission(isAdmin(caller), "read dead letters");
  const { id } = parseInput(deadLetterRefSchema, ref);
  const row = await core.database.queries.deadLetter.findUnique({ where: { id } });
  if (!row) throw new OrzoError("not-found", `Dead letter ${id} does not exist`);
  return { ...row, receivedAt: Number(row.receivedAt) };
}

export async function deleteDeadLetters(
  core: Core,
  caller: Caller,
  input: z.input<typeof deadLetterChoiceSchema>,
): Promise<{ deleted: number }> {
  requirePermission(isAdmin(caller), "delete dead letters");
  const { ids } = parseInput(deadLetterChoiceSchema, input);
  const where = ids === "all" ? {} : { id: { in: ids } };
  const { count } = await core.database.transaction((tx) => tx.deadLetter.deleteMany({ where }));
  return { deleted: count };
}
