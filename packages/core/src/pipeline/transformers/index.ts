import type { TransformerFactory } from "../transformer.ts";
import { arithmetic } from "./arithmetic.ts";
import { delta, rateOfChange, unitConversion } from "./conversions.ts";
import { accumulator, aggregator } from "./gathering.ts";

export const BUILT_IN_TRANSFORMERS: readonly TransformerFactory[] = [
  accumulator,
  aggregator,
  arithmetic,
  delta,
  rateOfChange,
  unitConversion,
];
