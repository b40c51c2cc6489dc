import { z } from "zod";
import { messageOf, withoutCredentials } from "../../base/index.ts";

const MAX_MESSAGE_LENGTH = 500;
const MAX_ITEMS = 10_000;

/** Fit to show: short, and without the passwords that a URL or JSON may hold. */
export const shown = (message: string): string =>
  withoutCredentials(message.slice(0, 4 * MAX_MESSAGE_LENGTH))
    .replace(/(password|secret|key|token|community)":\s*"(\\.|[^"\\])*"?/gi, '$1":"***"')
    .slice(0, MAX_MESSAGE_LENGTH);

/** A resource is one URL, so its secrets may hold spaces. Where its host is in doubt, that goes too. */
export function shownResource(id: string): string {
  const start = id.indexOf("://") + "://".length;
  if (start < "://".length) return shown(id);
  const [address] = id.slice(start).split("?", 1);
  const host = id.includes("@", start + address.length) ? "***" : address.replace(/^.*@/s, "***@");
  return shown(id.slice(0, start) + host);
}

/** The same as `shown` for whatever a plugin throws, even if it cannot be made into text. */
export function shownError(error: unknown): string {
  try {
    return shown(String(messageOf(error)));
  } catch {
    return "It threw something that is not an error";
  }
}

export const reportText = z.string().max(4096);
export const reportNumber = z.number().nonnegative();
export const reportList = <Item extends z.ZodType>(item: Item) => z.array(item).max(MAX_ITEMS);
export const lastErrorSchema = z.object({ message: reportText, at: reportNumber }).nullable();

const pollsterStatusSchema = z.object({
  name: reportText,
  /** Its plugin, file or definition. */
  origin: reportText,
  /** `waiting` is before its first run, and while other agents have all its work. */
  state: z.enum(["waiting", "ok", "failing", "disabled", "paused"]),
  /** Why it is disabled or waiting. */
  reason: reportText.nullable(),
  intervals: reportList(reportNumber),
  lastRun: z
    .object({ at: reportNumber, duration: reportNumber, resources: reportNumber, samples: reportNumber })
    .nullable(),
  /** It stays after the pollster has recovered. */
  lastError: lastErrorSchema,
});

/** What an agent says of its polling with each heartbeat. Times and durations are in microseconds. */
export const pollingReportSchema = z.object({
  namespaces: reportList(reportText),
  groupPrefix: reportText,
  pollsters: reportList(pollsterStatusSchema),
  errors: reportList(z.object({ origin: reportText, message: reportText })),
  /** Samples that are taken but not yet stored. */
  pending: reportNumber,
  /** Why they wait. */
  deliveryError: reportText.nullable(),
  shares: z.record(z.string().max(64), reportNumber),
});

export type PollsterStatus = z.output<typeof pollsterStatusSchema>;
export type PollingReport = z.output<typeof pollingReportSchema>;
