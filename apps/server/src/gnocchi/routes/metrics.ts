import {
  createMetric,
  deleteMetric,
  getMetric,
  getResource,
  listMetrics,
  METRIC_KINDS,
  type Metric,
  metricNameSchema,
  NameTaken,
  type ResourceMetric,
  resourceIdFor,
  unitSchema,
  updateMetric,
  updateResource,
  uuidText,
} from "@orzo/core/indexer";
import { type HistoryGap, moveMetric } from "@orzo/core/measures";
import { z } from "zod";
import { type Exchange, markCreated, type Route, type Routes } from "../exchange.ts";
import { dictionary, readBody } from "../wire/body.ts";
import { HttpError } from "../wire/errors.ts";
import { readPaging, type Sorting } from "../wire/query.ts";
import { formatTimespan } from "../wire/timespans.ts";
import { formatTimestamp } from "../wire/timestamps.ts";
import { listedMetricView, metricFields, policyView, resourceView } from "../wire/views.ts";
import { METRIC_PATHS, metricRefOf, RESOURCE_PATH, resourceRefOf } from "./refs.ts";

const newMetric = z.strictObject({
  name: metricNameSchema.nullish(),
  unit: unitSchema.nullish(),
  archive_policy_name: z.string().optional(),
  resource_id: z.string().nullish(),
});

/** An id is short for `{id}`, so that a mistake in a definition is reported as one, and not as "neither of the two". */
const idOrDefinition = z.preprocess(
  (input) => (typeof input === "string" ? { id: input } : input),
  newMetric.omit({ resource_id: true }).extend({ id: uuidText.optional() }),
);

/** A resource's metrics by name: the id of an existing one, or the definition of a new one. */
export const namedMetrics = dictionary(metricNameSchema, idOrDefinition).transform((metrics): ResourceMetric[] =>
  Array.from(metrics, ([name, { id, unit, archive_policy_name }]) => ({
    name,
    id,
    unit,
    policyName: archive_policy_name,
  })),
);

async function postMetric(exchange: Exchange) {
  const { core, caller, request } = exchange;
  const { name, unit, archive_policy_name: policyName, resource_id: originalId } = readBody(request, newMetric);
  const resourceId = typeof originalId === "string" ? resourceIdFor(originalId, caller.creator) : null;
  if (resourceId && !name) {
    const reason = "Name cannot be null if resource_id is not null";
    throw new HttpError(400, { cause: "Attribute value error", detail: "name", reason });
  }
  try {
    const metric = await createMetric(core, caller, { name, unit, policyName, resourceId });
    markCreated(exchange, "metric", metric.id);
    return { ...metricFields(metric), resource_id: resourceId, archive_policy_name: metric.policy.name };
  } catch (error) {
    if (!(error instanceof NameTaken)) throw error;
    throw new HttpError(400, { cause: "Named metric already exists", detail: name });
  }
}

const SORT_KEYS = new Map([
  ...["id", "name", "unit", "creator"].map((key) => [key, key] as const),
  ["archive_policy_name", "policyName"],
  ["resource_id", "resourceId"],
]);

const SORTING: Sorting = { byDefault: ["id:asc"], keyOf: (key) => SORT_KEYS.get(key) };

async function getMetrics(exchange: Exchange) {
  const { core, caller, query } = exchange;
  const given = (name: string) => query.get(name) ?? undefined;
  const { linkNext, ...page } = readPaging(exchange, SORTING);
  const status = given("status") ?? "active";
  // No metric is ever waiting to be deleted.
  if (status === "delete") return [];
  if (status !== "active") throw new HttpError(400, "Invalid input: status must be active or delete");
  const byParts = query.has("user_id") || query.has("project_id");
  const metrics = await listMetrics(core, caller, {
    id: given("id"),
    name: given("name"),
    unit: given("unit"),
    policyName: given("archive_policy_name"),
    creator: byParts ? `${given("user_id") ?? ""}:${given("project_id") ?? ""}` : given("creator"),
    ...page,
  });
  linkNext(metrics, (last) => last.id);
  return metrics.map(listedMetricView);
}

async function wholeMetric({ core, caller }: Exchange, metric: Metric) {
  const resource = metric.resourceId && (await getResource(core, caller, { id: metric.resourceId }));
  return {
    ...metricFields(metric),
    // Gnocchi has no such field, so it shows only where it is known.
    kind: metric.kind ?? undefined,
    resource: resource && { ...resourceView(resource), metrics: undefined },
    archive_policy: policyView(metric.policy),
  };
}

const metricChange = z.strictObject({
  archive_policy_name: z.string().optional(),
  unit: unitSchema.nullish(),
  kind: z.enum(METRIC_KINDS).nullish(),
});

const gapView = ({ granularity, before, methods }: HistoryGap) => ({
  granularity: formatTimespan(granularity),
  before: formatTimestamp(before),
  aggregation_methods: methods,
});

async function patchMetric(exchange: Exchange) {
  const { core, caller, request } = exchange;
  const { id } = await getMetric(core, caller, await metricRefOf(exchange));
  const { archive_policy_name: policyName, ...described } = readBody(request, metricChange);
  // The move comes first, because only it can still be refused.
  const gaps = policyName === undefined ? undefined : await moveMetric(core, caller, { id }, policyName);
  const metric = await updateMetric(core, caller, { id }, described);
  return { ...(await wholeMetric(exchange, metric)), history_gaps: gaps?.map(gapView) };
}

const oneMetric: Route = {
  GET: async (exchange) =>
    wholeMetric(exchange, await getMetric(exchange.core, exchange.caller, await metricRefOf(exchange))),
  PATCH: patchMetric,
  DELETE: async (exchange) => deleteMetric(exchange.core, exchange.caller, await metricRefOf(exchange)),
};

async function metricsOf({ core, caller }: Exchange, resourceId: string) {
  const metrics = await listMetrics(core, caller, { resourceId, internal: true, sort: [{ key: "name" }] });
  return metrics.map(listedMetricView);
}

export const metricRoutes: Routes = {
  "/v1/metric": { GET: getMetrics, POST: postMetric },
  ...Object.fromEntries(METRIC_PATHS.map((path) => [path, oneMetric])),
  [`${RESOURCE_PATH}/metric`]: {
    async GET(exchange) {
      const { id } = await getResource(exchange.core, exchange.caller, resourceRefOf(exchange));
      return metricsOf(exchange, id);
    },
    async POST(exchange) {
      const { core, caller, request } = exchange;
      const { id } = await getResource(core, caller, resourceRefOf(exchange));
      await updateResource(core, caller, { id }, { addMetrics: readBody(request, namedMetrics) });
      return metricsOf(exchange, id);
    },
  },
};
