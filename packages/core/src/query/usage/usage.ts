import { type Caller, OrzoError, parseInput, type StopSignal } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { GENERIC_TYPE, type ResourceType } from "../../indexer/resources/attributes.ts";
import { listResourceTypes, readResourceType } from "../../indexer/resources/types.ts";
import { withBudget } from "../budget.ts";
import { splitRange } from "./calendar.ts";
import { conditionsOf, groupFieldsOf, tenureGrouperOf } from "./groups.ts";
import { type Account, measure } from "./measure.ts";
import { USAGE_LIMITS, type UsageChoices, type UsageReport, type UsageRequest, usageRequestSchema } from "./schemas.ts";
import { selectTenures, selectVarieties, type Variety } from "./select.ts";
import { type Life, livesOf } from "./slots.ts";
import { warningsOf } from "./warnings.ts";

type Asked = UsageRequest["metrics"][number];

const invalid = (field: string, problem: string) =>
  new OrzoError("invalid", `${field}: ${problem}`, { field: [field] });

function refuseRepeats(field: string, names: string[]): void {
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw invalid(field, `${repeated} is named twice`);
}

async function typeNamed(core: Core, name: string): Promise<ResourceType> {
  try {
    return await readResourceType(core.database.queries, name);
  } catch (error) {
    throw error instanceof OrzoError && error.kind === "not-found" ? invalid("resourceType", error.message) : error;
  }
}

/** A name that nothing has is most likely mistyped, and an empty report would hide that. */
function varietiesOf(name: string, type: ResourceType, all: Variety[]): Variety[] {
  const found = all.filter((one) => one.name === name && [GENERIC_TYPE, one.resourceType].includes(type.name));
  if (found.length > 0) return found;
  const ofType = type.name === GENERIC_TYPE ? "" : ` of type ${type.name}`;
  throw new OrzoError("not-found", `metrics: no resource${ofType} has a metric named ${name}`, { field: ["metrics"] });
}

/** A resource is expected to have a metric if another of its type has it. If it doesn't, it joins the commonest sort. */
function accountsOf({ name, kind: named }: Asked, varieties: Variety[], lives: Life[]): Account[] {
  return lives.flatMap((life) => {
    const metric = life.tenure.byName.get(name);
    const sort = metric ?? varieties.find(({ resourceType }) => resourceType === life.tenure.resource.type);
    if (!sort) return [];
    const kind = named ?? sort.kind;
    if (kind) return [{ life, metric, heading: { name, kind, metricUnit: sort.unit } }];
    const which = metric ? `${name} on the resource ${life.tenure.resource.id}` : name;
    throw invalid("kind", `it is not known whether ${which} is a gauge, a delta or cumulative; name its kind`);
  });
}

/** Who used how much in a period. docs/usage.md has the rules. */
export async function readUsage(
  core: Core,
  caller: Caller,
  input: UsageRequest,
  signal?: StopSignal,
): Promise<UsageReport> {
  const request = parseInput(usageRequestSchema, input);
  const { start, stop, groupBy, split = null, timeZone } = request;
  const names = request.metrics.map(({ name }) => name);
  const now = core.clock();
  if (start > now) throw invalid("start", "is in the future");
  if (stop <= start) throw invalid("stop", "must be after start");
  refuseRepeats("metrics", names);
  refuseRepeats("groupBy", groupBy);
  const period = { start, stop: Math.min(stop, now) };
  const parts = split ? splitRange(period, split, timeZone, USAGE_LIMITS.parts) : [period];
  const carry = core.settings.carryForward;

  return withBudget(signal, async (budget) => {
    const type = await typeNamed(core, request.resourceType);
    const group = tenureGrouperOf(type, groupBy);
    const filters = [...(request.filter ? [request.filter] : []), ...conditionsOf(type, request.within)];
    const search = { type, filter: filters.length > 1 ? { op: "and" as const, filters } : filters.at(0) };

    const known = await selectVarieties(core, caller, names);
    const varieties = names.map((name) => varietiesOf(name, type, known));
    const types = [...new Set(varieties.flat().map(({ resourceType }) => resourceType))];
    const groups = group(await selectTenures(core, caller, search, { names, types, period }));
    const lives = livesOf(groups, period);
    const accounts = request.metrics.flatMap((asked, at) => accountsOf(asked, varieties[at], lives));

    const frame = { groups, period, parts, carry };
    const measured = await core.measures.read((snapshot) => measure(snapshot, accounts, frame, budget));
    const metrics = measured.tally.result(names);
    const warnings = warningsOf(names, metrics, lives, measured);
    const timeFields = Object.keys(type.attributes).filter((name) => type.attributes[name].type === "datetime");
    return {
      start,
      stop,
      until: period.stop,
      groupBy,
      timeFields,
      split,
      timeZone,
      parts,
      carryForward: carry,
      metrics,
      warnings,
    };
  });
}

/** What a report can be asked for. */
export async function usageChoices(core: Core, caller: Caller): Promise<UsageChoices> {
  const types = await listResourceTypes(core, caller);
  return {
    metrics: await selectVarieties(core, caller),
    resourceTypes: types.map((type) => ({ name: type.name, groupBy: [...groupFieldsOf(type).keys()] })),
  };
}
