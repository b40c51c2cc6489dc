import { type Micros, OrzoError, type TimeRange } from "../base/index.ts";
import type { Core } from "../core.ts";
import { RAW } from "../indexer/catalog/stored-object.ts";
import type { Metric } from "../indexer/index.ts";
import type { MeasureAnswer } from "../measures/index.ts";
import { rawFloorOf } from "../measures/retention.ts";
import type { Selection } from "../measures/snapshot.ts";
import { FILE_LIMITS } from "./schemas.ts";

export interface ExportedSeries extends MeasureAnswer {
  sampleIds?: Float64Array;
  /** Set if the range starts before the measures that are kept as they came. */
  aggregatedBefore?: Micros;
}

export const tooManyMeasures = (limit = `${FILE_LIMITS.measures.toLocaleString("en")} measures`) =>
  new OrzoError("too-large", `The file would have over ${limit}; export less time or fewer metrics at once`);

/** The measures as they came, as far as they are kept. The caller has checked that the metrics may be read. */
export function readRawMeasures(core: Core, metrics: Metric[], { start, stop }: TimeRange): Promise<ExportedSeries[]> {
  return core.measures.read(async (snapshot) => {
    const { view } = snapshot;
    const selections = metrics.map(({ series, policy }): Selection => {
      const floor = rawFloorOf(policy, view.stateOf(series).rolledBefore);
      return { series, track: RAW, start: Math.max(start, floor), stop, columns: ["value", "id"] };
    });
    const decode = await snapshot.load(selections);
    let count = 0;
    return selections.map((selection) => {
      const { times, columns } = decode(selection);
      count += times.length;
      if (count > FILE_LIMITS.measures) throw tooManyMeasures();
      const kept = Math.min(view.sealOf(selection.series), times[0] ?? Infinity);
      return {
        times,
        values: columns.value,
        sampleIds: columns.id,
        aggregatedBefore: Math.max(start, 0) < kept && view.sealOf(selection.series) > 0 ? kept : undefined,
        damage: snapshot.damageTo(selection.series, selection),
      };
    });
  });
}
