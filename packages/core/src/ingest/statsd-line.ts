import { parseDecimal, problemWithName, withoutSlashes } from "./batch.ts";

export interface StatsdLine {
  /** As Gnocchi names it: `NAME|TYPE`. */
  metric: string;
  type: "c" | "g" | "ms";
  /** A counter's is already divided by its sample rate. */
  value: number;
}

/** Reads `NAME:VALUE|TYPE[|@RATE]`. A string is one of a few fixed phrases, and says what is wrong. */
export function parseStatsdLine(line: string): StatsdLine | string {
  const [reading, type, sampling = "@1", extra] = line.split("|", 4);
  const colon = reading.lastIndexOf(":");
  if (colon < 1 || type === undefined) return "not NAME:VALUE|TYPE";
  if (type !== "c" && type !== "g" && type !== "ms") return "its type is not c, g or ms";
  if (extra !== undefined || !sampling.startsWith("@")) return "only a sample rate may follow its type";
  const rate = parseDecimal(sampling.slice(1));
  if (!(rate > 0 && rate <= 1)) return "its sample rate is not above 0 and at most 1";
  const value = parseDecimal(reading.slice(colon + 1)) / (type === "c" ? rate : 1);
  if (!Number.isFinite(value)) return "its value is not a finite number";
  const metric = withoutSlashes(`${reading.slice(0, colon)}|${type}`);
  const problem = problemWithName(metric);
  return problem ? `its name ${problem}` : { metric, type, value };
}
