export { Membership } from "./membership.ts";
export { listNodes, type NodeStatus } from "./nodes.ts";
