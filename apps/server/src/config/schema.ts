import { z } from "zod";
import { actionSettings } from "./settings/actions.ts";
import { alarmSettings } from "./settings/alarms.ts";
import { nodeSettings } from "./settings/node.ts";
import { pipelineSettings } from "./settings/pipeline.ts";
import { pollingSettings } from "./settings/polling.ts";
import { storeSettings } from "./settings/store.ts";
import { usageSettings } from "./settings/usage.ts";

/** Every setting, with its default as a user would write it. docs/configuration.md's table is made from this. */
export const settingsSchema = z.object({
  ...nodeSettings,
  ...storeSettings,
  ...pollingSettings,
  ...pipelineSettings,
  ...alarmSettings,
  ...actionSettings,
  ...usageSettings,
});

export type Settings = z.output<typeof settingsSchema>;
