// The transformers that make one sample of each: of itself, or of its difference from the one before.
import { z } from "zod";
import { parseInput, SECOND } from "../../base/index.ts";
import type { TransformerFactory } from "../transformer.ts";
import { overPairs } from "./pairs.ts";
import { compileScale, compileScaledVolume, compileTarget, conversionShape } from "./target.ts";

const conversionSchema = z.object(conversionShape);
const deltaSchema = conversionSchema.extend({ growth_only: z.union([z.boolean(), z.stringbool()]).default(false) });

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
    return overPairs((sample, previous) => {
      const wasReset = sample.type === "cumulative" && sample.volume < previous.volume;
      const growth = wasReset ? sample.volume : sample.volume - previous.volume;
      const seconds = (sample.timestamp - previous.timestamp) / SECOND;
      return convert(sample, scale.of(sample) * (growth / seconds));
    });
  },
};

export const delta: TransformerFactory = {
  name: "delta",
  create(parameters) {
    const { growth_only, ...conversion } = parseInput(deltaSchema, parameters);
    const convert = compileTarget(conversion);
    return overPairs((sample, previous) => {
      const change = sample.volume - previous.volume;
      if (growth_only && change < 0) return "a decrease, under growth_only";
      return { ...convert(sample, change), unit: sample.unit, type: "delta" };
    });
  },
};
