import { useQuery } from "@tanstack/react-query";
import { type Inputs, LIVE, trpc } from "../../api/trpc.ts";
import { now } from "../../time/duration.ts";
import { isLive } from "../../time/range.ts";
import { useWidth } from "../../ui/use-width.ts";

const MAX_COLUMNS = 4000;
/** Widths are rounded up to this, so that resizing a window doesn't ask again at every pixel. */
const COLUMN_STEP = 200;

/** In milliseconds: how often the newest bucket is worth reading again. */
const refreshFor = (granularity = 0) => Math.min(60_000, Math.max(LIVE.refetchInterval, granularity / 1000 / 10));

/** Reads a chart, thinned to the width of the element that takes `ref`. It refreshes while its range reaches the present. */
export function useChart(request: Omit<Inputs["metrics"]["chart"], "columns">) {
  const [ref, width] = useWidth();
  const columns = Math.min(MAX_COLUMNS, Math.ceil(width / COLUMN_STEP) * COLUMN_STEP);
  const { range } = request;
  const query = useQuery(
    trpc.metrics.chart.queryOptions(
      { ...request, columns },
      {
        ...LIVE,
        enabled: columns > 0,
        refetchInterval: ({ state }) =>
          (isLive(range) || range.stop > now()) && refreshFor(state.data?.series[0].granularity),
      },
    ),
  );
  return [ref, query] as const;
}
