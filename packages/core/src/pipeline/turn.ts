import { randomUUID } from "node:crypto";
import { type Micros, SECOND } from "../base/index.ts";
import type { Core } from "../core.ts";
import { insertRows } from "../indexer/insert.ts";
import { Overtaken } from "./overtaken.ts";

/** A row among the transformers' states, whose ids are digests. */
const ID = "turn";

/** So long the others wait for a node that died in its turn. */
const LONGEST_TURN: Micros = 15 * SECOND;

/**
 * Keeps quick nodes from overtaking a slow one for ever: while one commit has the turn, no other uses transformers'
 * states. Only progress rests on it. Each state's stamp keeps the results right.
 */
export class Turn {
  readonly #stamp = randomUUID();
  #isTaken = false;

  constructor(private readonly core: Core) {}

  /** Does nothing if another has it. */
  async take(): Promise<void> {
    const now = this.core.clock();
    const row = { id: ID, link: ID, stamp: this.#stamp, holds: false, dueAt: now + LONGEST_TURN, content: "null" };
    this.#isTaken = true;
    await this.core.database.transaction(async (tx) => {
      await tx.transformerState.deleteMany({ where: { id: ID, OR: [{ dueAt: { lte: now } }, { stamp: row.stamp }] } });
      await insertRows(tx, "transformer_state", [row], { skipDuplicates: true });
    });
  }

  /** Throws `Overtaken` while another has it. */
  async respect(): Promise<void> {
    const rows = await this.core.database.queries.$queryRaw<unknown[]>`SELECT id FROM transformer_state
      WHERE id = ${ID} AND stamp <> ${this.#stamp} AND due_at > ${BigInt(this.core.clock())}`;
    if (rows.length > 0) throw new Overtaken();
  }

  /** Never throws, since a turn that is not given back runs out. */
  async release(): Promise<void> {
    if (!this.#isTaken) return;
    await this.core.database
      .transaction((tx) => tx.$executeRaw`DELETE FROM transformer_state WHERE id = ${ID} AND stamp = ${this.#stamp}`)
      .catch(() => {});
  }
}
