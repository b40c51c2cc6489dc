import { z } from "zod";
import { lastErrorSchema, reportList, reportText } from "./report.ts";

export const pluginStatusSchema = z.object({
  name: reportText,
  /** Its file, or "built-in". */
  origin: reportText,
  /** `failing` is for one that did not load, and for one that has thrown where nothing could catch it. */
  state: z.enum(["ok", "failing", "disabled"]),
  /** Why it is disabled. */
  reason: reportText.nullable(),
  /** The kinds of part that it adds. */
  adds: reportList(reportText),
  lastError: lastErrorSchema,
});

export type PluginStatus = z.output<typeof pluginStatusSchema>;
