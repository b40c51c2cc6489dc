export {
  deletePollster,
  getDefinition,
  listAuthenticators,
  listStoredPollsters,
  pausePollster,
  runPollsterNow,
  savePollster,
} from "./operations.ts";
export { exportSchema, importSchema, pauseSchema, pollsterNameSchema, saveSchema, trialSchema } from "./schemas.ts";
export { OrderedPollsters } from "./source.ts";
export { StoredPollsters } from "./stored-pollsters.ts";
export { exportPollsters, importPollsters } from "./transfer.ts";
export { testPollster } from "./trial.ts";
