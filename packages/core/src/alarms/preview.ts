// What an alarm would have done, by the evaluator's own reading and judging.
import type { z } from "zod";
import {
  type Caller,
  floorTo,
  type Micros,
  minOf,
  OrzoError,
  parseInput,
  SECOND,
  type StopSignal,
  type TimeRange,
} from "../base/index.ts";
import { type Budget, withBudget } from "../query/budget.ts";
import { chartPoints } from "../query/chart-points.ts";
import { lowerBound } from "../series/table.ts";
import { readAlarm } from "./alarm.ts";
import { checkRule } from "./check.ts";
import { Reader, type Reading } from "./evaluation/reader.ts";
import { judgeThreshold } from "./evaluation/threshold.ts";
import { verdictOf } from "./evaluation/verdicts.ts";
import { watchOf } from "./evaluation/watch.ts";
import { isScheduled } from "./schedule.ts";
import { type AlarmState, previewSchema, thresholdsOf } from "./schemas.ts";
import { mayChange, ownershipFor, scopeOf } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

/** Of a longer range, it shows the end. */
const MAX_PERIODS = 20_000;
const MAX_SHOWN = 25;
const MAX_SPANS = 2000;

export interface StateSpan extends TimeRange {
  state: AlarmState;
  reason: string;
}

type Asked = z.output<typeof previewSchema>;

/** The end of the reading's last period that is over at `time`. Those of samples count back from the end of the span. */
function periodEnd({ rule, watch: { step } }: Reading, time: Micros, span: TimeRange): Micros {
  return rule.type === "threshold" ? span.stop + floorTo(time - span.stop, step) : floorTo(time, step);
}

/** Evaluates at the end of each of the shortest periods, and at the end of the span. */
async function replay(asked: Asked, readings: Reading[], span: TimeRange, budget: Budget): Promise<StateSpan[]> {
  const [finest] = readings.toSorted((a, b) => a.watch.step - b.watch.step);
  const spans: StateSpan[] = [];
  const next = (time: Micros) => Math.min(periodEnd(finest, time, span) + finest.watch.step, span.stop);
  for (let time = span.start, isLast = false; !isLast; time = next(time)) {
    isLast = time === span.stop;
    await budget.pause();
    if (!isScheduled(asked.timeConstraints, time)) continue;
    const findings = readings.map((one) => judgeThreshold(one, isLast ? time : periodEnd(one, time, span)));
    const latest = spans.at(-1);
    const { state, reason } = verdictOf(asked, findings, latest?.state ?? "insufficient data");
    if (state === latest?.state) continue;
    if (latest) latest.stop = time;
    spans.push({ start: time, stop: span.stop, state, reason });
  }
  return spans;
}

function drawn({ rule, watch: { step }, lines, missing }: Reading, at: number, span: TimeRange, columns: number) {
  const inSpan = lines
    .map(({ name, unit, times, values }) => {
      const first = lowerBound(times, span.start - step + 1);
      return { name, unit, times: times.subarray(first), values: values.subarray(first) };
    })
    .filter(({ times }) => times.length > 0);
  return {
    name: `rule${at + 1}`,
    threshold: rule.threshold,
    comparisonOperator: rule.comparison_operator,
    missing: missing ?? null,
    /** How many more series were judged than are shown. */
    more: Math.max(inSpan.length - MAX_SHOWN, 0),
    series: inSpan.slice(0, MAX_SHOWN).map((line) => ({
      name: line.name,
      unit: line.unit,
      granularity: step,
      points: chartPoints(line, step, span, columns),
    })),
  };
}

/** A rule that would be refused is refused here too. */
export async function previewAlarm(
  site: AlarmSite,
  caller: Caller,
  input: z.input<typeof previewSchema>,
  signal?: StopSignal,
) {
  const asked = parseInput(previewSchema, input);
  const rules = thresholdsOf(asked).map(({ threshold }) => threshold);
  if (rules.length === 0) {
    throw new OrzoError("invalid", `type: A rule of the type ${asked.type} has no series to preview`, {
      field: ["type"],
    });
  }
  const { database, clock } = site.core;
  const saved = asked.alarmId ? await readAlarm(database.queries, caller, asked.alarmId) : undefined;
  const ownership = ownershipFor(caller, asked, saved && mayChange(caller, saved) ? saved : undefined);
  await checkRule(site, { ...asked, ...ownership });

  const now = clock();
  const range = "last" in asked.range ? { start: now - asked.range.last, stop: now } : asked.range;
  const stop = Math.max(Math.min(range.stop, now), 1);
  const finest = minOf(rules, (rule) => ("period" in rule ? rule.period : rule.granularity) * SECOND);
  const span = { start: Math.min(Math.max(range.start, stop - MAX_PERIODS * finest, 0), stop - 1), stop };
  return withBudget(signal, async (budget) => {
    const reader = new Reader(site, now, budget.signal);
    const readings = await Promise.all(
      rules.map((rule) => {
        const start = span.start - watchOf(rule, 0).step;
        return reader.read(rule, scopeOf(ownership), { start, stop });
      }),
    );
    const spans = await replay(asked, readings, span, budget);
    return {
      span,
      rules: readings.map((reading, at) => drawn(reading, at, span, asked.columns)),
      /** The latest, if there are very many. */
      spans: spans.slice(-MAX_SPANS),
      firings: spans.filter(({ state }) => state === "alarm").length,
    };
  });
}
