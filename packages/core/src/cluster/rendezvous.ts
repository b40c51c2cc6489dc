import { createHash } from "node:crypto";

const weightOf = (node: string, key: string): number =>
  createHash("sha256").update(`${node}\n${key}`).digest().readUIntBE(0, 6);

/** The node that a piece of work falls to. When a node joins or leaves, only the work that is or was its own moves. */
export function ownerAmong(nodes: readonly string[], key: string): string | undefined {
  let best: { node: string; weight: number } | undefined;
  for (const node of nodes) {
    const weight = weightOf(node, key);
    if (!best || weight > best.weight) best = { node, weight };
  }
  return best?.node;
}
