import type { ChartQuery } from "@orzo/core/query/chart-query";
import { skipToken, useQuery } from "@tanstack/react-query";
import { codeOf, LIVE, type Outputs, trpc } from "../../api/trpc.ts";
import { now } from "../../time/duration.ts";
import { isLive, type Range } from "../../time/range.ts";
import { useWidth } from "../../ui/use-width.ts";

export type Answer = Outputs["explore"]["chart"];
export type Chart = NonNullable<Answer["chart"]>;

/** How many series are drawn, at first and on request. */
export const CAPS = { usual: 25, lifted: 100 };

const MAX_COLUMNS = 4000;
/** Widths are rounded up to this, so that resizing a window doesn't ask again at every pixel. */
const COLUMN_STEP = 200;

/** In milliseconds. It follows the granularity, and leaves the server idle for ten times as long as the query took. */
export function refreshInterval(range: Range, answer: Answer | undefined): number | false {
  if (!isLive(range) && range.stop <= now()) return false;
  const granularity = answer?.chart?.requests[0].granularity ?? 0;
  return Math.max(LIVE.refetchInterval, Math.min(60_000, granularity / 10_000), (answer?.took ?? 0) / 100);
}

/** The query's answer, thinned to the width of the element that takes `ref`. */
export function useAnswer(query: ChartQuery | undefined, range: Range, limit = CAPS.usual) {
  const [ref, width] = useWidth();
  const columns = Math.min(MAX_COLUMNS, Math.ceil(width / COLUMN_STEP) * COLUMN_STEP);
  const answer = useQuery(
    trpc.explore.chart.queryOptions(query && columns > 0 ? { query, range, limit, columns } : skipToken, {
      placeholderData: (previous) => query && previous,
      refetchInterval: ({ state }) => !isRefusal(state.error) && refreshInterval(range, state.data),
      trpc: { abortOnUnmount: true },
    }),
  );
  return [ref, answer] as const;
}

/** Asking again would not help. */
const isRefusal = (error: unknown) => ["BAD_REQUEST", "FORBIDDEN", "PAYLOAD_TOO_LARGE"].includes(codeOf(error) ?? "");
