// Chance that depends only on its arguments, so that any stretch of the simulation can be computed by itself.
import { createHash } from "node:crypto";

const digestOf = (name: string) => createHash("sha256").update(`orzo demo ${name}`).digest();

export const seedOf = (name: string): number => digestOf(name).readInt32LE();

export function uuidOf(name: string): string {
  const hex = digestOf(name).toString("hex");
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** From 0, inclusive, to 1. */
export function chance(seed: number, index: number): number {
  let bits = Math.imul(seed ^ Math.imul(index, 0x9e3779b1), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0xc2b2ae35);
  return ((bits ^ (bits >>> 13)) >>> 0) / 2 ** 32;
}

/** Wanders between 0 and 1, by less than 1 for each 1 of `position`. */
export function wander(seed: number, position: number): number {
  const index = Math.floor(position);
  const from = chance(seed, index);
  return from + (chance(seed, index + 1) - from) * (position - index);
}
