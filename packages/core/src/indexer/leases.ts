import { OrzoError, slices } from "../base/index.ts";
import { takeNumber } from "./catalog/changes.ts";
import { type Database, MAX_SQL_LIST, type Queries } from "./database.ts";
import { insertRows } from "./insert.ts";
import { join } from "./listing/sql.ts";

/** Membership decides who should do a job, and nodes may briefly disagree on that. The token decides whose work counts. */
export interface Lease {
  name: string;
  token: number;
}

export class LeaseLost extends OrzoError {
  constructor(name: string) {
    super("conflict", `Another node has taken the lease ${name}`);
  }
}

/** Takes the leases from whoever has them. Once this resolves, all that earlier holders will ever do is in the catalog. */
export function takeLeases(database: Database, names: readonly string[], holder: string): Promise<Lease[]> {
  return database.transaction(async (tx) => {
    const token = Number((await takeNumber(tx)).head);
    for (const some of slices(names, MAX_SQL_LIST)) {
      await tx.$executeRaw`DELETE FROM lease WHERE name IN (${join(some)})`;
      await insertRows(
        tx,
        "lease",
        some.map((name) => ({ name, holder, token })),
      );
    }
    return names.map((name) => ({ name, token }));
  });
}

/** Fails the transaction if a lease was lost. The caller has locked the catalog, so none can be taken until it ends. */
export async function fence(tx: Queries, leases: readonly Lease[]): Promise<void> {
  for (const some of slices(leases, MAX_SQL_LIST)) {
    const rows = await tx.$queryRaw<{ name: string; token: bigint }[]>`
      SELECT name, token FROM lease WHERE name IN (${join(some.map(({ name }) => name))})`;
    const tokens = new Map(rows.map(({ name, token }) => [name, Number(token)]));
    const lost = some.find(({ name, token }) => tokens.get(name) !== token);
    if (lost) throw new LeaseLost(lost.name);
  }
}
