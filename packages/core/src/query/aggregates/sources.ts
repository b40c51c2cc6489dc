// From an expression's references to the metrics that they stand for.

import { type Caller, entryOf, OrzoError } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Metric } from "../../indexer/metrics/metric.ts";
import {
  type MetricSelection,
  type ResourceMetrics,
  selectMetricsById,
  selectResourceMetrics,
} from "../../indexer/metrics/select.ts";
import { compileGlob } from "../../indexer/policies/matching.ts";
import { canonicalUuid, compareText } from "../../indexer/text.ts";
import type { Budget } from "../budget.ts";
import { NoMetricsFound, NotAMetricId } from "../errors.ts";
import type { Plan, Source } from "./plan.ts";

const MAX_REFERENCES_BY_NAME = 100;
const MAX_SERIES = 250_000;

export async function sourcesById(core: Core, caller: Caller, { references }: Plan): Promise<Source[]> {
  const ids = references.map(({ name, position }) => {
    const id = canonicalUuid(name);
    if (id === null) throw new NotAMetricId(name, position);
    return id;
  });
  const metrics = await selectMetricsById(core, caller, ids);
  return references.map((reference, at) => {
    const metric = metrics.get(ids[at]);
    if (metric) return { metric, reference };
    throw new NoMetricsFound("id", [...new Set(ids.filter((id) => !metrics.has(id)))]);
  });
}

const isPattern = (name: string) => /[*?[]/.test(name);

/** The plain text that a pattern starts and ends with, by which the indexer narrows the names. */
function affixesOf(pattern: string): [string, string] {
  const pieces = pattern.split(/[*?[\]]/);
  return [pieces[0], pieces[pieces.length - 1]];
}

function matcherOf(pattern: string): (name: string) => boolean {
  if (!isPattern(pattern)) return (name) => name === pattern;
  const glob = compileGlob(pattern);
  const known = new Map<string, boolean>();
  return (name) => entryOf(known, name, () => glob.matches(name));
}

const byName = (a: Metric, b: Metric) => compareText(a.name ?? "", b.name ?? "");

export interface Member extends ResourceMetrics {
  /** In the order of the references, then of the metrics' names. */
  sources: Source[];
}

/** The resources found that have a metric which the expression names. Throws if none has. */
export async function sourcesByName(
  core: Core,
  caller: Caller,
  { references }: Plan,
  search: Omit<MetricSelection, "names" | "affixes">,
  budget: Budget,
): Promise<Member[]> {
  if (references.length > MAX_REFERENCES_BY_NAME) {
    const message = `An expression may refer to ${MAX_REFERENCES_BY_NAME} metric names`;
    throw new OrzoError("invalid", message, { field: ["expression"] });
  }
  const wanted = [...new Set(references.map(({ name }) => name))].sort();
  const names = wanted.filter((name) => !isPattern(name));
  const affixes = wanted.filter(isPattern).map(affixesOf);
  const matchers = references.map(({ name }) => matcherOf(name));

  const members: Member[] = [];
  let count = 0;
  for (const { resource, metrics } of await selectResourceMetrics(core, caller, { ...search, names, affixes })) {
    if (metrics.length > 1) metrics.sort(byName);
    const sources: Source[] = [];
    for (let at = 0; at < references.length; at++) {
      for (const metric of metrics)
        if (matchers[at](metric.name ?? "")) sources.push({ metric, reference: references[at] });
      if (budget.pause.isDue()) await budget.pause();
    }
    if (sources.length > 0) members.push({ resource, metrics, sources });
    count += sources.length;
    if (count > MAX_SERIES) throw new OrzoError("too-large", `This query reads over ${MAX_SERIES} series; narrow it`);
  }
  if (members.length === 0) throw new NoMetricsFound("name", wanted);
  return members;
}
