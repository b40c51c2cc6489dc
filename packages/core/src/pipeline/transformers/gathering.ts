// The transformers that hold samples back.
import { z } from "zod";
import { DAY, type Micros, OrzoError, parseInput, SECOND } from "../../base/index.ts";
import type { Sample } from "../sample.ts";
import type { Transformer, TransformerFactory, TransformStep } from "../transformer.ts";
import { compileScaledVolume, compileTarget, conversionShape } from "./target.ts";

/** What never fills up, as when its resource is deleted, is let go this long after its last sample. */
const LONGEST_LULL: Micros = DAY;
const MAX_ACCUMULATED = 10_000;
const MAX_RETENTION_SECONDS = (365 * DAY) / SECOND;

const firstOrLast = z.enum(["first", "last"]);

const aggregatorSchema = z.object({
  ...conversionShape,
  size: z.coerce.number().int().min(0).nullish(),
  retention_time: z.coerce.number().min(0).max(MAX_RETENTION_SECONDS).nullish(),
  project_id: firstOrLast.nullish(),
  user_id: firstOrLast.nullish(),
  resource_metadata: z.enum(["first", "last", "drop"]).default("last"),
  timestamp: firstOrLast.default("first"),
});

const accumulatorSchema = z.object({ size: z.coerce.number().int().min(0).max(MAX_ACCUMULATED).default(1) });

interface Aggregate {
  /** Its volume is the sum so far. */
  sample: Sample;
  count: number;
  firstAt: Micros;
  lastAt: Micros;
}

function flushAggregate({ sample, count }: Aggregate, step: TransformStep<Aggregate>): void {
  step.emit({ ...sample, volume: sample.type === "gauge" ? sample.volume / count : sample.volume });
  step.state = undefined;
}

export const aggregator: TransformerFactory = {
  name: "aggregator",
  create(parameters): Transformer<Aggregate> {
    const options = parseInput(aggregatorSchema, parameters);
    const [convert, volumeOf] = [compileTarget(options), compileScaledVolume(options)];
    const retention = Math.round((options.retention_time ?? 0) * SECOND);
    const size = options.size || (retention ? Infinity : 1);
    const apartBy = (["project_id", "user_id"] as const).filter((field) => !options[field]);
    const fields = ["project_id", "user_id", "resource_metadata", "timestamp"] as const;
    const [fromFirst, fromLast] = ["first", "last"].map((end) => fields.filter((field) => options[field] === end));

    function add(held: Aggregate, sample: Sample, volume: number): void {
      held.count++;
      if (sample.type !== "cumulative") held.sample.volume += volume;
      if (sample.timestamp < held.firstAt) {
        held.firstAt = sample.timestamp;
        for (const field of fromFirst) Object.assign(held.sample, { [field]: sample[field] });
      }
      if (sample.timestamp < held.lastAt) return;
      held.lastAt = sample.timestamp;
      if (sample.type === "cumulative") held.sample.volume = volume;
      for (const field of fromLast) Object.assign(held.sample, { [field]: sample[field] });
    }

    return {
      // What was gathered under another name, unit or type, as before an edit, is not added to.
      keyOf(sample) {
        const { name, unit, type } = convert(sample, 0);
        return JSON.stringify([
          sample.name,
          sample.resource_id,
          name,
          unit,
          type,
          ...apartBy.map((field) => sample[field]),
        ]);
      },
      transform(sample, step) {
        const volume = volumeOf(sample);
        if (!Number.isFinite(volume)) throw new OrzoError("invalid", `the scaled volume is ${volume}`);
        // By the samples' own times too, so that a backlog gives the periods that it would have given live.
        if (step.state && retention && sample.timestamp >= step.state.firstAt + retention)
          flushAggregate(step.state, step);
        if (step.state) add(step.state, sample, volume);
        else {
          const first = convert(sample, volume);
          if (options.resource_metadata === "drop") first.resource_metadata = {};
          step.state = { sample: first, count: 1, firstAt: sample.timestamp, lastAt: sample.timestamp };
          step.flushAt = step.now + retention;
        }
        if (!retention) step.flushAt = step.now + LONGEST_LULL;
        if (step.state.count >= size) flushAggregate(step.state, step);
      },
      flush: flushAggregate,
    };
  },
};

function flushAll(held: Sample[], step: TransformStep<Sample[]>): void {
  for (const sample of held) step.emit(sample);
  step.state = undefined;
}

export const accumulator: TransformerFactory = {
  name: "accumulator",
  create(parameters): Transformer<Sample[]> {
    const { size } = parseInput(accumulatorSchema, parameters);
    return {
      onlyDelays: true,
      keyOf: () => "",
      transform(sample, step) {
        step.state ??= [];
        step.flushAt = step.now + LONGEST_LULL;
        if (step.state.push(sample) >= size) flushAll(step.state, step);
      },
      flush: flushAll,
    };
  },
};
