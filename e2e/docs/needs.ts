import { NEEDS } from "../../scripts/lib/needs.mjs";

const met = new Map([["mariadbServer", Boolean(process.env.ORZO_TEST_MARIADB_URL)]]);

/** Marks an example's check as one that needs a peer. */
export function needs(need: string, check) {
  if (!met.has(need)) met.set(need, NEEDS[need].isMet());
  return Object.assign(check, { isPossible: met.get(need) });
}
