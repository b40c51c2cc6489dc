export { hostMappings } from "./host/mappings.ts";
export { hostPlugin } from "./host/pollsters.ts";
export { createPoll } from "./poll.ts";
export { Disabled, type Discovery, type Poll, type Pollster, type Round } from "./pollster.ts";
export type { LoadError, PollsterSet, PollsterSource } from "./pollster-source.ts";
export { Scheduler } from "./scheduler.ts";
