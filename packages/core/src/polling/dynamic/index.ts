export { authenticatorsPlugin } from "./authenticators.ts";
export { loadDefinitions, withoutDuplicates } from "./definition-file.ts";
export { DefinitionFolders } from "./folders.ts";
export { DynamicPollster } from "./pollster.ts";
export type { DynamicContext } from "./run.ts";
export { type Definition, definitionSchema } from "./schemas.ts";
export { secretFieldsOf } from "./secrets.ts";
export { tracePoll } from "./trace.ts";
