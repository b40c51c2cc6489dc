import { DAY, MINUTE, type Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import { DIALECTS } from "../indexer/dialects.ts";
import { insertRows } from "../indexer/insert.ts";
import { raw } from "../indexer/listing/sql.ts";

export interface Occasion {
  id: string;
  versioned: boolean;
}

/** How far one form's queue may lag behind the other's. */
const REMEMBERED_FOR = 3 * DAY;

/** Records in the indexer which of Nova's two forms told of an occasion first, for all nodes and across restarts. */
export class NovaForms {
  #expireAt: Micros = 0;

  constructor(private readonly core: Core) {}

  /** Gives, by id, whether the form that counts is the versioned one. Asking again gives the same. */
  async choose(occasions: readonly Occasion[]): Promise<Map<string, boolean>> {
    const chosen = new Map<string, boolean>();
    for (const { id, versioned } of occasions) if (!chosen.has(id)) chosen.set(id, versioned);
    if (chosen.size === 0) return chosen;

    const { database, clock } = this.core;
    const now = clock();
    // In order, so that nodes lock them in the same order.
    const ids = [...chosen.keys()].sort();
    const rows = ids.map((id) => ({ id, versioned: chosen.get(id) === true, seenAt: now }));
    const expires = now >= this.#expireAt;
    const stored = await database.transaction(async (tx) => {
      if (expires) await tx.novaOccasion.deleteMany({ where: { seenAt: { lt: BigInt(now - REMEMBERED_FOR) } } });
      await insertRows(tx, "nova_occasion", rows, { skipDuplicates: true });
      const among = DIALECTS[database.dialect].isAmong(raw("id"), ids);
      return tx.$queryRaw<{ id: string }[]>`SELECT id FROM nova_occasion WHERE versioned AND ${among}`;
    });
    if (expires) this.#expireAt = now + MINUTE;
    const versioned = new Set(stored.map(({ id }) => id));
    return new Map(ids.map((id) => [id, versioned.has(id)]));
  }
}
