// Checks a rule against the data that it names, so that an alarm which could never fire is refused.
import { type Caller, OrzoError, SECOND } from "../base/index.ts";
import { Missing } from "../indexer/errors.ts";
import { getResource, resourceIdFor } from "../indexer/index.ts";
import { defaultKindOf } from "../indexer/metrics/kinds.ts";
import { withBudget } from "../query/budget.ts";
import { selectVarieties } from "../query/usage/select.ts";
import { planSamples } from "../samples/sample-filter.ts";
import { STATISTICS } from "../series/statistics.ts";
import { hasIdAmong, selectAlarms } from "./alarm.ts";
import { MeasureReader } from "./evaluation/measures.ts";
import { isFaultOfRule } from "./evaluation/reader.ts";
import { sampleFilterOf } from "./evaluation/samples.ts";
import { methodOf, type OfMeasures, watchOf } from "./evaluation/watch.ts";
import { EVENT_FIELD } from "./events.ts";
import { RULE_LIMITS, type Rule, type Threshold, type TypedRule, thresholdsOf } from "./schemas.ts";
import { keeperOf, maySee, type Ownership, scopeOf } from "./scope.ts";
import type { AlarmSite } from "./site.ts";
import { typedValue } from "./terms.ts";

type Path = readonly (string | number)[];

const invalid = (field: Path, message: string) => new OrzoError("invalid", message, { field });

/** The rule's names for what core's errors call otherwise. */
const FIELD_NAMES: Record<string, string> = { filter: "query", groupBy: "groupby", id: "resource_id" };

/** Runs `check`, and names the field of its refusal from the top of the alarm. */
async function under(path: Path, check: () => unknown, rename = (field: Path) => field): Promise<void> {
  try {
    await check();
  } catch (error) {
    if (!isFaultOfRule(error)) throw error;
    const field = ["rule", ...path, ...rename(error.field ?? [])];
    throw new OrzoError(error.kind === "forbidden" ? error.kind : "invalid", `${field.join(".")}: ${error.message}`, {
      field,
    });
  }
}

function fieldIn(rule: Threshold, [first, ...rest]: Path): Path {
  const name = FIELD_NAMES[first] ?? first;
  if (name in rule) return [name, ...rest];
  return ["expression", "metrics"].filter((other) => other in rule);
}

/** A new resource gets its metrics at its first poll, so a name that is known from elsewhere is taken on trust. */
async function checkResource({ core }: AlarmSite, rule: Threshold<"gnocchi_resources_threshold">, scope: Caller) {
  const ref = { id: resourceIdFor(rule.resource_id, scope.creator), type: rule.resource_type };
  const { metrics } = await getResource(core, scope, ref).catch((error) => {
    if (!(error instanceof Missing)) throw error;
    throw invalid(["resource_id"], `There is no resource ${rule.resource_id} of the type ${rule.resource_type}`);
  });
  if (metrics.some(({ name }) => name === rule.metric)) return;
  if (defaultKindOf(rule.metric) || (await selectVarieties(core, scope, [rule.metric])).length > 0) return;
  const names = metrics.slice(0, 50).map(({ name }) => name);
  throw invalid(["metric"], `The resource has no metric ${rule.metric}${names[0] ? `, only ${names.join(", ")}` : ""}`);
}

async function checkMeasures(site: AlarmSite, reader: MeasureReader, rule: OfMeasures, scope: Caller): Promise<void> {
  const { window, lead } = watchOf(rule, 0);
  if ((window + lead) / (rule.granularity * SECOND) > RULE_LIMITS.buckets) {
    throw invalid([], `A rule may read ${RULE_LIMITS.buckets} buckets of each metric; choose a coarser granularity`);
  }
  if (rule.type === "gnocchi_resources_threshold") await checkResource(site, rule, scope);
  else if ("aggregation_method" in rule && !STATISTICS.some((one) => one === methodOf(rule.aggregation_method))) {
    throw invalid(["aggregation_method"], `A group's method is one of ${STATISTICS.join(", ")}, or one with rate:`);
  }
  await reader.resolve(rule, scope);
}

function checkTerms({ query }: Pick<Rule<"event">, "query">): void {
  for (const [at, term] of query.entries()) {
    typedValue(term, at);
    if (EVENT_FIELD.test(term.field)) continue;
    throw invalid(
      ["query", at, "field"],
      "An event's field is traits.NAME, raw.KEY, event_type, message_id or generated",
    );
  }
}

async function checkCombination(
  { core: { database } }: AlarmSite,
  { alarm_ids: ids }: Rule<"combination">,
  scope: Caller,
  own?: string,
) {
  if (own && ids.includes(own)) throw invalid(["alarm_ids"], `Cannot specify alarm ${own} itself in combination rule`);
  const found = (await selectAlarms(database.queries, hasIdAmong(database, ids))).filter((one) =>
    maySee(scope, keeperOf(one)),
  );
  const missing = ids.find((id) => !found.some((one) => one.id === id));
  if (missing) throw invalid(["alarm_ids"], `Alarm ${missing} not found`);
}

/** What the alarm may not read counts as missing. A search that finds nothing passes: its resources may be yet to come. */
export async function checkRule(site: AlarmSite, alarm: TypedRule & Ownership & { id?: string }): Promise<void> {
  const scope = scopeOf(alarm);
  if (alarm.type === "combination") return under([], () => checkCombination(site, alarm.rule, scope, alarm.id));
  if (alarm.type === "event") {
    const { rule } = alarm;
    if (rule.all_projects && !alarm.readsAllProjects) {
      const message = "rule.all_projects: Only an administrator's own alarm may hear all projects";
      throw new OrzoError("forbidden", message, { field: ["rule", "all_projects"] });
    }
    await under([], () => checkTerms(rule));
    return under(["reset_on"], () => rule.reset_on && checkTerms(rule.reset_on));
  }
  await withBudget(undefined, async ({ signal }) => {
    const reader = new MeasureReader(site, site.core.clock(), signal);
    for (const { threshold: rule, path } of thresholdsOf(alarm)) {
      const check = () =>
        rule.type === "threshold"
          ? planSamples(site.core.database.dialect, scope, sampleFilterOf(rule, scope))
          : checkMeasures(site, reader, rule, scope);
      await under(path, check, (field) => fieldIn(rule, field));
    }
  });
}
