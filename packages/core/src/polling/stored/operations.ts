// What administrators do with pollsters. No answer holds a secret.
import type { z } from "zod";
import { type Caller, isAdmin, OrzoError, parseInput, requirePermission } from "../../base/index.ts";
import { isUniqueViolation } from "../../indexer/database.ts";
import { BUILT_IN_DEFINITIONS } from "../central/definitions.ts";
import { listPollsters } from "../list.ts";
import { masked, withKeptSecrets } from "./masking.ts";
import type { StoredDefinition } from "./orders.ts";
import { compile, definitionIn, maskedDefinitionIn, rowOf } from "./rows.ts";
import { pauseSchema, pollsterNameSchema, STORED_ORIGIN, saveSchema } from "./schemas.ts";
import type { StoredPollsters } from "./stored-pollsters.ts";

export const MAX_STORED = 500;

type Named = z.input<typeof pollsterNameSchema>;

export const requireAdmin = (caller: Caller) => requirePermission(isAdmin(caller), "manage pollsters");

export const findStored = ({ core }: StoredPollsters, name: string) =>
  core.database.queries.storedPollster.findUnique({ where: { name } });

const noSuchPollster = (name: string) => new OrzoError("not-found", `There is no pollster ${name}`);

/** Makes the fields that `work` finds at fault paths into the input. */
export function inDefinition<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof OrzoError && error.field)) throw error;
    throw new OrzoError(error.kind, `definition.${error.message}`, { field: ["definition", ...error.field] });
  }
}

/** Where each pollster that is not stored comes from, on any agent. These would win over a stored one of that name. */
export async function otherOrigins({ core }: StoredPollsters, caller: Caller): Promise<Map<string, string>> {
  const statuses = (await listPollsters(core, caller)).pollsters.flatMap(({ agents }) => agents);
  return new Map(statuses.filter(({ origin }) => origin !== STORED_ORIGIN).map(({ name, origin }) => [name, origin]));
}

export interface Write {
  row: StoredDefinition;
  replaces: Pick<StoredDefinition, "name" | "revision"> | undefined;
}

/** All or none. A pollster that is renamed stays paused if it was. */
export async function writeRows(pollsters: StoredPollsters, caller: Caller, writes: readonly Write[]): Promise<void> {
  const { database, clock, log } = pollsters.core;
  const change = { changedAt: clock(), changedBy: caller.names?.user ?? caller.user };
  await database.transaction(async (tx) => {
    for (const { row, replaces } of writes) {
      if (replaces) {
        const { name, revision } = replaces;
        const { count } = await tx.storedPollster.deleteMany({ where: { name, revision } });
        if (count === 0) throw new OrzoError("conflict", `Someone has changed or deleted ${name} since you opened it`);
      }
      await tx.storedPollster.create({ data: { ...row, ...change } }).catch((error) => {
        if (!isUniqueViolation(error)) throw error;
        const message = `definition.name: a pollster ${row.name} exists already`;
        throw new OrzoError("conflict", message, { field: ["definition", "name"] });
      });
      if (replaces?.name === row.name) continue;
      await tx.pollsterControl.deleteMany({ where: { name: row.name } });
      if (replaces) await tx.pollsterControl.updateMany({ where: { name: replaces.name }, data: { name: row.name } });
    }
    if ((await tx.storedPollster.count()) > MAX_STORED) {
      throw new OrzoError("too-large", `Up to ${MAX_STORED} definitions can be stored; files can hold more`);
    }
  });
  log.info({ pollsters: writes.map(({ row }) => row.name), user: caller.user }, "Pollsters were saved");
  await pollsters.refresh();
}

/** What agents have been asked to do, which their heartbeats may not show yet. */
export async function listStoredPollsters({ core }: StoredPollsters, caller: Caller) {
  requireAdmin(caller);
  const { storedPollster, pollsterControl } = core.database.queries;
  const rows = await storedPollster.findMany({ orderBy: { name: "asc" } });
  return {
    definitions: rows.map((row) => ({
      name: row.name,
      namespaces: maskedDefinitionIn(row).namespaces ?? ["central"],
      hasSecrets: row.sealed !== null,
      changedAt: Number(row.changedAt),
    })),
    paused: (await pollsterControl.findMany({ where: { paused: true } })).map(({ name }) => name),
  };
}

export function listAuthenticators({ context }: StoredPollsters, caller: Caller) {
  requireAdmin(caller);
  return context.authenticators.map(({ module, name, parameters }) => ({ module, name, parameters }));
}

/** Null for a pollster that is code, or whose file is on another host. Only a stored one has `stored`. */
export async function getDefinition(pollsters: StoredPollsters, caller: Caller, input: Named) {
  requireAdmin(caller);
  const { name } = parseInput(pollsterNameSchema, input);
  const row = await findStored(pollsters, name);
  if (row) {
    const { revision, changedAt, changedBy } = row;
    return { definition: maskedDefinitionIn(row), stored: { revision, changedAt: Number(changedAt), changedBy } };
  }
  const definition = unstoredDefinition(pollsters, name);
  return definition ? { definition: masked(definition), stored: null } : null;
}

export const unstoredDefinition = (pollsters: StoredPollsters, name: string) =>
  BUILT_IN_DEFINITIONS.find((definition) => definition.name === name) ??
  pollsters.inFiles().find(({ pollster }) => pollster.name === name)?.pollster.definition;

/** In force on this node at once, and on the others within seconds. */
export async function savePollster(pollsters: StoredPollsters, caller: Caller, input: z.input<typeof saveSchema>) {
  requireAdmin(caller);
  const { definition: edited, replaces } = parseInput(saveSchema, input);
  const { name } = edited;
  const origin = name !== replaces?.name && (await otherOrigins(pollsters, caller)).get(name);
  if (origin) {
    throw new OrzoError("conflict", `definition.name: ${name} is already defined by ${origin}`, {
      field: ["definition", "name"],
    });
  }
  const previous = replaces && (await findStored(pollsters, replaces.name));
  const { sealer, context } = pollsters;
  const { definition } = inDefinition(() =>
    compile(
      withKeptSecrets(edited, () => (previous ? definitionIn(previous, sealer) : undefined)),
      context,
    ),
  );
  const row = rowOf(definition, sealer);
  await writeRows(pollsters, caller, [{ row, replaces }]);
  return { name, revision: row.revision };
}

/** Its metrics stay. */
export async function deletePollster(pollsters: StoredPollsters, caller: Caller, input: Named): Promise<void> {
  requireAdmin(caller);
  const where = parseInput(pollsterNameSchema, input);
  await pollsters.core.database.transaction(async (tx) => {
    const { count } = await tx.storedPollster.deleteMany({ where });
    if (count === 0) throw new OrzoError("not-found", `There is no stored pollster ${where.name}`);
    await tx.pollsterControl.deleteMany({ where });
  });
  pollsters.core.log.info({ pollster: where.name, user: caller.user }, "A pollster was deleted");
  await pollsters.refresh();
}

async function requireKnown(pollsters: StoredPollsters, caller: Caller, name: string): Promise<void> {
  if (!(await findStored(pollsters, name)) && !(await otherOrigins(pollsters, caller)).has(name)) {
    throw noSuchPollster(name);
  }
}

/** Any pollster, on every agent, until it is resumed. */
export async function pausePollster(pollsters: StoredPollsters, caller: Caller, input: z.input<typeof pauseSchema>) {
  requireAdmin(caller);
  const { name, paused } = parseInput(pauseSchema, input);
  const { database, log } = pollsters.core;
  if (paused) await requireKnown(pollsters, caller, name);
  await database.transaction(async (tx) => {
    if (paused) await tx.pollsterControl.upsert({ where: { name }, create: { name, paused }, update: { paused } });
    else await tx.pollsterControl.updateMany({ where: { name }, data: { paused } });
  });
  log.info({ pollster: name, user: caller.user }, paused ? "A pollster was paused" : "A pollster was resumed");
  await pollsters.refresh();
}

/** Each agent that has the pollster polls its share once, outside its rounds. */
export async function runPollsterNow(pollsters: StoredPollsters, caller: Caller, input: Named): Promise<void> {
  requireAdmin(caller);
  const { name } = parseInput(pollsterNameSchema, input);
  const { database, clock } = pollsters.core;
  await requireKnown(pollsters, caller, name);
  await database.transaction(async (tx) => {
    const control = await tx.pollsterControl.findUnique({ where: { name } });
    if (control?.paused) throw new OrzoError("conflict", `${name} is paused`);
    // Agents heed only a later time than the last, which another node's clock may have given.
    const runAskedAt = Math.max(clock(), Number(control?.runAskedAt ?? 0) + 1);
    await tx.pollsterControl.upsert({ where: { name }, create: { name, runAskedAt }, update: { runAskedAt } });
  });
  await pollsters.refresh();
}
