export { Membership, type NodeIdentity } from "./membership.ts";
export { listNodes, type NodeStatus } from "./nodes.ts";
