import { randomBytes } from "node:crypto";
import { DAY, type Micros } from "../base/index.ts";
import type { Database, Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { isAmong, raw, sql } from "../indexer/listing/sql.ts";
import { compareText } from "../indexer/text.ts";
import { readKept, spellKept } from "./kept-json.ts";
import { Overtaken } from "./overtaken.ts";

/** A state that holds nothing back is forgotten this long after its last sample. */
const KEPT_IDLE: Micros = 35 * DAY;

/** How long a state that is due waits for a node that has its transformer. */
const KEPT_UNCLAIMED: Micros = 7 * DAY;

/** A state that holds back more than this is due at once, since every batch reads and writes it whole. */
const MAX_HELD_CHARACTERS = 8 << 20;

const MAX_FLUSHED_AT_ONCE = 10_000;

export interface Slot {
  state: unknown;
  flushAt: Micros | null;
}

interface Loaded extends Slot {
  link: string;
  /** Null where nothing is stored. */
  stamp: string | null;
}

type Row = { id: string; stamp: string; holds: unknown; due_at: bigint; content: string };

/**
 * The transformers' states during one batch. Nothing is locked while it is worked out: `save` fails if another node
 * has written one of them since.
 */
export class TransformerStates {
  readonly #slots = new Map<string, Loaded>();

  constructor(
    private readonly database: Database,
    private readonly now: Micros,
  ) {}

  get areInUse(): boolean {
    return this.#slots.size > 0;
  }

  async load(link: string, ids: readonly string[]): Promise<void> {
    const wanted = [...new Set(ids)].filter((id) => !this.#slots.has(id));
    if (wanted.length === 0) return;
    for (const id of wanted) this.#slots.set(id, { link, stamp: null, state: undefined, flushAt: null });
    const rows = await this.database.queries.$queryRaw<Row[]>`
      SELECT id, stamp, holds, due_at, content FROM transformer_state
      WHERE ${isAmong(this.database.dialect, sql`id`, wanted)}`;
    for (const { id, stamp, holds, due_at, content } of rows) {
      this.#slots.set(id, { link, stamp, state: readKept(content), flushAt: holds ? Number(due_at) : null });
    }
  }

  /** Of one that was loaded. */
  slot(id: string): Slot {
    return this.#slots.get(id) as Slot;
  }

  async save(tx: Queries): Promise<void> {
    const { dialect } = this.database;
    const slots = [...this.#slots].sort(([a], [b]) => compareText(a, b));
    const stored = slots.filter(([, { stamp }]) => stamp !== null);
    if (stored.length > 0) {
      const [ids, stamps] = [stored.map(([id]) => id), stored.map(([, { stamp }]) => stamp as string)];
      const count = await tx.$executeRaw`DELETE FROM transformer_state
        WHERE ${isAmong(dialect, sql`id`, ids)} AND ${isAmong(dialect, sql`stamp`, stamps)}`;
      if (count < stored.length) throw new Overtaken();
    }
    const commit = randomBytes(8).toString("hex");
    const rows = slots
      .filter(([, { state }]) => state !== undefined)
      .map(([id, { link, state, flushAt }], at) => {
        const holds = flushAt !== null;
        // An outbox nests a sample one level deeper. What is too deep for that could never be flushed.
        const content = holds ? spellKept([state]).slice(1, -1) : spellKept(state);
        const dueAt = holds && content.length > MAX_HELD_CHARACTERS ? this.now : (flushAt ?? this.now + KEPT_IDLE);
        return { id, link, stamp: `${commit}${at}`, holds, dueAt: Math.round(dueAt), content };
      });
    await insertRows(tx, "transformer_state", rows);
  }
}

export interface DueState {
  id: string;
  link: string;
}

/** One page of the states of these links that are to be flushed. */
export async function dueStates({ queries, dialect }: Database, links: string[], now: Micros): Promise<DueState[]> {
  if (links.length === 0) return [];
  return queries.$queryRaw`SELECT id, link FROM transformer_state
    WHERE due_at <= ${BigInt(now)} AND holds AND ${isAmong(dialect, sql`link`, links)}
    ORDER BY due_at LIMIT ${raw(String(MAX_FLUSHED_AT_ONCE))}`;
}

/** Returns how many of those that it deleted held samples back, for a transformer that no node has any more. */
export function forgetOldStates(database: Database, now: Micros): Promise<number> {
  return database.transaction(async (tx) => {
    await tx.transformerState.deleteMany({ where: { holds: false, dueAt: { lt: now } } });
    return (await tx.transformerState.deleteMany({ where: { dueAt: { lt: now - KEPT_UNCLAIMED } } })).count;
  });
}
