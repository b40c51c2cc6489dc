// How a threshold's series stand at one instant, and what that makes of its alarm.
import { type Micros, SECOND, sumOf } from "../../base/index.ts";
import { floatRepr } from "../../expression/index.ts";
import { lowerBound } from "../../series/table.ts";
import type { AlarmState, Threshold } from "../schemas.ts";
import { COMPARE } from "../terms.ts";
import type { Verdict } from "../transitions.ts";
import type { Line, Reading } from "./reader.ts";

/** Worst first. With periods on both sides of the threshold, a series is "rising" if its last is outside. */
const STANDINGS = ["alarm", "rising", "falling", "ok", "insufficient data"] as const;

const MAX_NAMED = 20;

export interface Finding {
  standing: (typeof STANDINGS)[number];
  /** The periods that were compared, of the worst series. */
  values: number[];
  outside: number;
  /** The series that stand as badly as that. */
  names: string[];
  /** Why the data is insufficient. */
  cause?: string;
}

/** Leaves out the periods whose number of samples is over two standard deviations from the mean. */
function withoutOutliers(values: number[], counts: Float64Array): number[] {
  const mean = sumOf(counts, (count) => count) / counts.length;
  const deviation = Math.sqrt(sumOf(counts, (count) => (count - mean) ** 2) / counts.length);
  return values.filter((_, at) => Math.abs(counts[at] - mean) <= 2 * deviation);
}

function judgeLine({ rule, watch }: Reading, { name, times, values: all, counts }: Line, now: Micros): Finding {
  const [from, to] = [lowerBound(times, now - watch.window - watch.step + 1), lowerBound(times, now)];
  const recent = [...all.subarray(from, to)];
  const sound = counts && "exclude_outliers" in rule && rule.exclude_outliers;
  const values = (sound ? withoutOutliers(recent, counts.subarray(from, to)) : recent).slice(-rule.evaluation_periods);
  const isOutside = values.map((value) => COMPARE[rule.comparison_operator](value, rule.threshold));
  const outside = isOutside.filter(Boolean).length;
  const trend = isOutside.at(-1) ? "rising" : "falling";
  const known = outside === values.length ? "alarm" : outside === 0 ? "ok" : trend;
  const standing = values.length < rule.evaluation_periods ? "insufficient data" : known;
  return { standing, values, outside, names: name ? [name] : [] };
}

function describeLack({ rule, watch, lines }: Reading, found: number): string {
  if (lines.some(({ damagedObject }) => damagedObject)) return "A stored object that may hold its measures is damaged";
  const [subject, verb] = rule.type === "threshold" ? [`samples of ${rule.meter_name}`, "match"] : ["measures", "came"];
  const lately = `in the last ${watch.window / SECOND} s`;
  if (found === 0) return `No ${subject} ${verb} ${lately}`;
  return `Only ${found} of the periods of ${watch.step / SECOND} s ${lately} ${found === 1 ? "has" : "have"} ${subject}`;
}

/** From the periods that start before `now`. The worst series decides, and those without data don't count. */
export function judgeThreshold(reading: Reading, now: Micros): Finding {
  const findings = reading.lines.map((line) => judgeLine(reading, line, now));
  const standing = STANDINGS.find((one) => findings.some((finding) => finding.standing === one));
  const worst = findings.filter((finding) => finding.standing === standing);
  if (standing && standing !== "insufficient data") {
    return { ...worst[0], names: worst.slice(0, MAX_NAMED).flatMap(({ names }) => names) };
  }
  const values = worst.sort((a, b) => b.values.length - a.values.length)[0]?.values ?? [];
  const cause = reading.missing ?? describeLack(reading, values.length);
  return { standing: "insufficient data", values, outside: 0, names: [], cause };
}

/** Aodh's rule: periods on both sides change nothing, except that an alarm without a state follows the last. */
function stateAfter({ standing }: Finding, state: AlarmState): AlarmState {
  if (standing !== "rising" && standing !== "falling") return standing;
  if (state !== "insufficient data") return state;
  return standing === "rising" ? "alarm" : "ok";
}

export function thresholdVerdict(rule: Threshold, finding: Finding, before: AlarmState): Verdict {
  const { values, outside, names, cause } = finding;
  const state = stateAfter(finding, before);
  const last = values.at(-1);
  if (last === undefined || state === "insufficient data") {
    const count = rule.evaluation_periods;
    const reasonData = { type: "threshold", disposition: "unknown", count, most_recent: last ?? null, cause };
    return { state, reason: `${count} datapoints are unknown: ${cause}`, reasonData };
  }
  const [disposition, count] = state === "ok" ? ["inside", values.length - outside] : ["outside", outside];
  const series = state === "alarm" && names.length > 0 ? names : undefined;
  const facts = `due to ${count} samples ${disposition} threshold, most recent: ${floatRepr(last)}`;
  return {
    state,
    reason: `${state === before ? "Remaining as" : "Transition to"} ${state} ${facts}${series ? ` (${series.join("; ")})` : ""}`,
    reasonData: { type: "threshold", disposition, count, most_recent: last, ...(series && { series }) },
  };
}
