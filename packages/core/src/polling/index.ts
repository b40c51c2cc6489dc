export { hostMappings } from "./host/mappings.ts";
export { hostPollsters } from "./host/pollsters.ts";
export { Scheduler } from "./scheduler.ts";
