// One example for each route and procedure: a request about the victim's data that works for whoever may send it.
//
// The key is "METHOD /path" as the router has it, or a procedure's name. The value is a function of the victim's data
// (see `seed` in ../site.ts) and gives:
//   params, query, body, headers   of a route; path parameters default to the victim's
//   input                          of a procedure; it may be a function of the sender
//   by: "admin"                    if the owner may not send it either
//   effect                         what it does for its rightful sender; by default GET and queries read, and the rest writes
//     "reads"    the reply has something of the victim's
//     "writes"   the indexer changes
//     "shared"   neither: it is about what all projects share, or about nothing
//   open: true                     if it may need no credentials
//   localOnly: true                if other modes refuse it to everyone
//   makesOwn: true                 if another project's member gets data of their own from it, whatever it says
// A list gives several examples. A path alone, with null, is one that only serves files, says 404 or leads to tRPC.

import { accounts } from "./accounts.ts";
import { alarms } from "./alarms.ts";
import { aodh } from "./aodh.ts";
import { definitions } from "./definitions.ts";
import { explore } from "./explore.ts";
import { measureFiles } from "./measure-files.ts";
import { measures } from "./measures.ts";
import { metrics } from "./metrics.ts";
import { notifications } from "./notifications.ts";
import { pipelines } from "./pipelines.ts";
import { policies } from "./policies.ts";
import { polling } from "./polling.ts";
import { resources } from "./resources.ts";
import { service } from "./service.ts";
import { telemetry } from "./telemetry.ts";
import { usage } from "./usage.ts";

export const EXAMPLES = {
  ...accounts,
  ...alarms,
  ...aodh,
  ...definitions,
  ...explore,
  ...measureFiles,
  ...measures,
  ...metrics,
  ...notifications,
  ...pipelines,
  ...policies,
  ...polling,
  ...resources,
  ...service,
  ...telemetry,
  ...usage,
};
