export { readHealth } from "./health.ts";
export { historyRequestSchema, readHealthHistory } from "./history.ts";
export { readProjectSummary } from "./project.ts";
export { HealthRecorder } from "./recorder.ts";
