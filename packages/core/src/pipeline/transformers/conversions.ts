// The transformers that make one sample of each: of itself, or of its difference from the one before.
import { z } from "zod";
import { type Micros, parseInput, SECOND } from "../../base/index.ts";
import type { Sample } from "../sample.ts";
import type { Transformer, TransformerFactory, TransformStep } from "../transformer.ts";
import { compileScale, compileScaledVolume, compileTarget, conversionShape } from "./target.ts";

const conversionSchema = z.object(conversionShape);
const deltaSchema = conversionSchema.extend({ growth_only: z.union([z.boolean(), z.stringbool()]).default(false) });

type Previous = { volume: number; timestamp: Micros };

function overPairs(
  compare: (sample: Sample, previous: Previous, step: TransformStep<Previous>) => void,
): Transformer<Previous> {
  return {
    keyOf: (sample) => JSON.stringify([sample.name, sample.resource_id]),
    transform(sample, step) {
      const previous = step.state;
      if (previous && sample.timestamp < previous.timestamp) return step.refuse("older than the sample before it");
      // Its result would replace that of the first sample of this instant.
      if (sample.timestamp === previous?.timestamp) return step.skip("of the same time as the sample before it");
      step.state = { volume: sample.volume, timestamp: sample.timestamp };
      if (previous) compare(sample, previous, step);
      else step.skip("the first of its meter and resource");
    },
  };
}

export const unitConversion: TransformerFactory = {
  name: "unit_conversion",
  create(parameters) {
    const conversion = parseInput(conversionSchema, parameters);
    const [convert, volumeOf] = [compileTarget(conversion), compileScaledVolume(conversion)];
    const { unit } = conversion.source;
    return {
      transform: (sample, step) =>
        step.emit(unit === undefined || unit === sample.unit ? convert(sample, volumeOf(sample)) : sample),
    };
  },
};

export const rateOfChange: TransformerFactory = {
  name: "rate_of_change",
  create(parameters) {
    const conversion = parseInput(conversionSchema, parameters);
    const [convert, scale] = [compileTarget(conversion), compileScale(conversion)];
    return overPairs((sample, previous, step) => {
      const wasReset = sample.type === "cumulative" && sample.volume < previous.volume;
      const growth = wasReset ? sample.volume : sample.volume - previous.volume;
      const seconds = (sample.timestamp - previous.timestamp) / SECOND;
      step.emit(convert(sample, scale.of(sample) * (growth / seconds)));
    });
  },
};

export const delta: TransformerFactory = {
  name: "delta",
  create(parameters) {
    const { growth_only, ...conversion } = parseInput(deltaSchema, parameters);
    const convert = compileTarget(conversion);
    return overPairs((sample, previous, step) => {
      const change = sample.volume - previous.volume;
      if (growth_only && change < 0) step.skip("a decrease, under growth_only");
      else step.emit({ ...convert(sample, change), unit: sample.unit, type: "delta" });
    });
  },
};
