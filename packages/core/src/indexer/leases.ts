import { type Micros, OrzoError } from "../base/index.ts";
import { type Database, isUniqueViolation, type Queries } from "./database.ts";

/** The right to do one job. Clocks decide only when another may take it; the token decides whose work counts. */
export interface Lease {
  name: string;
  token: number;
  expiresAt: Micros;
}

export class LeaseLost extends OrzoError {
  constructor(name: string) {
    super("conflict", `Another node has taken the lease ${name}`);
  }
}

/** Takes a lease that is free, expired, or left by an earlier run of the same holder. Null if another holds it. */
export async function takeLease(
  { queries }: Database,
  name: string,
  holder: string,
  now: Micros,
  expiresAt: Micros,
): Promise<Lease | null> {
  const held = await queries.lease.findUnique({ where: { name } });
  if (held && held.holder !== holder && held.expiresAt > now) return null;
  const lease = { name, token: (held?.token ?? 0) + 1, expiresAt };
  if (held) {
    const { count } = await queries.lease.updateMany({ where: held, data: { ...lease, holder } });
    return count === 1 ? lease : null;
  }
  try {
    await queries.lease.create({ data: { ...lease, holder } });
    return lease;
  } catch (error) {
    if (isUniqueViolation(error)) return null;
    throw error;
  }
}

/** Null if the lease was lost. A time in the past releases it. */
export async function extendLease(queries: Queries, lease: Lease, expiresAt: Micros): Promise<Lease | null> {
  const { name, token } = lease;
  const { count } = await queries.lease.updateMany({ where: { name, token }, data: { expiresAt } });
  return count === 1 ? { ...lease, expiresAt } : null;
}

/** Fails the transaction if the lease was lost, and otherwise keeps it from being taken until the transaction ends. */
export async function fence(tx: Queries, { name, token }: Lease): Promise<void> {
  const { count } = await tx.lease.updateMany({ where: { name, token }, data: { token } });
  if (count !== 1) throw new LeaseLost(name);
}

export async function leaseHolders({ queries }: Database, prefix: string, now: Micros): Promise<string[]> {
  const leases = await queries.lease.findMany({ where: { name: { startsWith: prefix }, expiresAt: { gt: now } } });
  return [...new Set(leases.map((lease) => lease.holder))];
}
