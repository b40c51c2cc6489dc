import type { Routes } from "../../gnocchi/exchange.ts";
import { AGGREGATES } from "./statistics.ts";

const queriesOf = (subject: string, complex: boolean) => ({
  [`${subject}:query:simple`]: true,
  [`${subject}:query:metadata`]: true,
  [`${subject}:query:complex`]: complex,
});

const CAPABILITIES = {
  api: {
    ...queriesOf("meters", false),
    ...queriesOf("resources", false),
    ...queriesOf("samples", true),
    ...queriesOf("statistics", false),
    "statistics:groupby": true,
    "statistics:aggregation:standard": true,
    ...Object.fromEntries(AGGREGATES.map((name) => [`statistics:aggregation:selectable:${name}`, true])),
    "events:query:simple": true,
    "alarms:query:simple": true,
    "alarms:query:complex": true,
    "alarms:history:query:simple": true,
    "alarms:history:query:complex": true,
  },
  storage: { "storage:production_ready": true },
  alarm_storage: { "storage:production_ready": true },
  event_storage: { "storage:production_ready": true },
};

export const capabilityRoutes: Routes = { "/v2/capabilities": { GET: () => CAPABILITIES } };
