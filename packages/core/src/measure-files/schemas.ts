// The console uses these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { isEncoding } from "../files/decode.ts";
import { shortText } from "../indexer/text.ts";
import { timeZoneSchema } from "../query/usage/schemas.ts";

/** An export stays within them too, so that it can be imported. */
export const FILE_LIMITS = {
  bytes: 128 << 20,
  consoleBytes: 32 << 20,
  lines: 10_000_000,
  /** Of values, filled or not. */
  cells: 10_000_000,
  measures: 1_000_000,
  metrics: 10_000,
  /** Reading stops at this many. */
  problems: 100,
};

export const SEPARATORS = { tab: "\t", semicolon: ";", comma: ",", pipe: "|" } as const;
export type Separator = keyof typeof SEPARATORS;

/** The options that take one of a few words. */
export const CHOICES = {
  separator: ["tab", "semicolon", "comma", "pipe"],
  decimal: ["point", "comma"],
  dateOrder: ["dmy", "mdy", "ymd"],
  timeUnit: ["s", "ms", "us", "ns", "excel"],
  repeatedHour: ["first", "second", "in-order"],
  duplicates: ["first", "last"],
  tooOld: ["skip"],
  unknownMetrics: ["create"],
} as const;

const oneOf = <const Words extends readonly string[]>(words: Words) =>
  z.enum(words, `must be one of ${words.join(", ")}`).optional();

/** What the file doesn't say, or says in a way that has two readings. */
export const importOptionsSchema = z.strictObject({
  /** Takes the file's only series: an id, or a name on `resource`. */
  metric: shortText.min(1).optional(),
  /** Has the metrics that the file names. */
  resource: shortText.min(1).optional(),
  /** Leaves out all but the series or column of this name. */
  only: shortText.min(1).optional(),
  /** Leaves out the rows of other granularities. In seconds. */
  granularity: z.number("must be a number of seconds").positive("must be a number of seconds").optional(),
  encoding: shortText.refine(isEncoding, "must name an encoding, such as utf-8 or windows-1251").optional(),
  /** Of times without an offset. */
  timeZone: timeZoneSchema.optional(),
  separator: oneOf(CHOICES.separator),
  decimal: oneOf(CHOICES.decimal),
  dateOrder: oneOf(CHOICES.dateOrder),
  timeUnit: oneOf(CHOICES.timeUnit),
  repeatedHour: oneOf(CHOICES.repeatedHour),
  duplicates: oneOf(CHOICES.duplicates),
  tooOld: oneOf(CHOICES.tooOld),
  unknownMetrics: oneOf(CHOICES.unknownMetrics),
  dryRun: z.boolean("must be true or false").optional(),
});

export type ImportOptions = z.infer<typeof importOptionsSchema>;
export type OptionName = Exclude<keyof ImportOptions, "dryRun">;

export interface Problem {
  /** From 1. Null if it is about the whole file. */
  line: number | null;
  message: string;
  /** The option that settles it. */
  option?: OptionName;
  /** Its values that make sense here, where they can be listed. */
  choices?: { value: string; label: string }[];
}
