import { someOf } from "../../base/index.ts";
import { compareText } from "../../indexer/text.ts";
import type { Measured } from "./measure.ts";
import type { MetricUsage } from "./schemas.ts";
import type { Life } from "./slots.ts";

const MAX_NAMED = 5;

const firstOf = (names: string[]): string => someOf(names.sort(compareText), MAX_NAMED);

function* warningsAbout(name: string, totals: MetricUsage[], { omitted }: Measured): Generator<string> {
  if (totals.length === 0)
    yield `No resource with ${name} was found between its started_at and ended_at in this period.`;
  if (totals.length > 1) {
    const varieties = totals.map(({ kind, metricUnit }) => `${kind} in ${metricUnit ?? "no unit"}`);
    yield `The metrics named ${name} differ, so each sort has its own total: ${firstOf(varieties)}.`;
  }
  if (totals.some(({ coverage }) => coverage.expired > 0)) {
    yield `Part of the period is older than the archive policy of ${name} keeps, and its usage is not counted.`;
  }
  const [strays, imports] = [omitted.strays, omitted.imports].map((accounts) =>
    firstOf(accounts.filter(({ heading }) => heading.name === name).map(({ life }) => life.tenure.resource.id)),
  );
  if (strays) yield `Measures of ${name} from before started_at or after ended_at are not counted, on ${strays}.`;
  if (imports)
    yield `Imported buckets of ${name} lack a method that gives its usage, and are not counted, on ${imports}.`;
}

const lacksHistory = ({ tenure: { resource }, stays }: Life) =>
  resource.revision > 1 && stays[0].start < resource.revisionStart;

export function warningsOf(names: string[], metrics: MetricUsage[], lives: Life[], measured: Measured): string[] {
  const warnings = names.flatMap((name) => {
    const totals = metrics.filter((metric) => metric.name === name);
    return [...warningsAbout(name, totals, measured)];
  });
  const forgotten = lives.filter(lacksHistory).map(({ tenure }) => tenure.resource.id);
  if (forgotten.length > 0) {
    warnings.push(
      `Revisions have expired, so their time is counted under the oldest that is kept, on ${firstOf(forgotten)}.`,
    );
  }
  if (measured.damage.size > 0) {
    warnings.push(`Damaged objects may have cost this report measures: ${firstOf([...measured.damage])}.`);
  }
  return warnings;
}
