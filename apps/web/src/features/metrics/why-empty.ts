import { formatZonedTime } from "../../format/time.ts";
import type { Zone } from "../../time/calendar.ts";
import { describeDuration } from "../../time/duration.ts";
import type { Span } from "../../time/range.ts";
import type { ChartSeries } from "./metric.ts";

type Facts = Pick<ChartSeries, "newestAt" | "expiredBefore" | "granularity" | "method" | "damagedObjects">;

export interface Explanation {
  title: string;
  detail: string;
  /** A span of the same length that holds the newest measure, when the one in view does not. */
  newest: Span | null;
}

/** Why a series has no value in `span`. */
export function whyEmpty(
  { newestAt, expiredBefore, granularity, method, damagedObjects }: Facts,
  span: Span,
  zone: Zone,
): Explanation {
  if (damagedObjects.length > 0) {
    return {
      title: "Nothing could be read",
      detail: "The measures of this range may be in damaged objects.",
      newest: null,
    };
  }
  if (newestAt === null) {
    return {
      title: "No measures yet",
      detail: "This metric has no measure up to now. They show here as they arrive.",
      newest: null,
    };
  }
  if (newestAt >= span.start && newestAt < span.stop) {
    const detail = `The range has measures, but “${method}” needs more of them. Try another method or a coarser granularity.`;
    return { title: "Too few measures for this method", detail, newest: null };
  }
  const length = span.stop - span.start;
  const newest = { start: newestAt - 0.9 * length, stop: newestAt + 0.1 * length };
  if (expiredBefore !== null && expiredBefore >= span.stop) {
    const detail = `At a granularity of ${describeDuration(granularity)}, the policy keeps nothing before ${formatZonedTime(expiredBefore, zone)}.`;
    return { title: "This range is past retention", detail, newest };
  }
  return {
    title: "No measures in this range",
    detail: `The newest is from ${formatZonedTime(newestAt, zone)}.`,
    newest,
  };
}
