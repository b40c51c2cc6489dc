import { messageOf, OrzoError } from "@orzo/core";
import {
  canonicalUuid,
  getResourceType,
  isStorable,
  type MetricRef,
  type ResourceRef,
  resourceIdFor,
} from "@orzo/core/indexer";
import { z } from "zod";
import type { Exchange } from "../exchange.ts";
import { HttpError } from "../wire/errors.ts";

export const RESOURCE_PATH = "/v1/resource/:type/:resource";

/** A metric has two addresses, with the same routes under each. */
export const METRIC_PATHS = ["/v1/metric/:metric", `${RESOURCE_PATH}/metric/:metric`];

export const typeOf = ({ core, caller, params }: Exchange) => getResourceType(core, caller, params.type);

/** A resource's id in a body, as the caller gave it. */
export const originalId = z.string().superRefine((id, context) => {
  try {
    resourceIdFor(id, "");
  } catch (error) {
    context.addIssue(messageOf(error));
  }
});

/** The path may give the id that the caller created the resource with, or its UUID. */
export function resourceRefOf({ params, caller }: Exchange): ResourceRef {
  try {
    return { type: params.type, id: resourceIdFor(params.resource, caller.creator) };
  } catch (error) {
    throw error instanceof OrzoError ? new HttpError(404, `Resource ${params.resource} does not exist`) : error;
  }
}

export async function metricRefOf(exchange: Exchange): Promise<MetricRef> {
  const { params } = exchange;
  if (params.resource === undefined) {
    const id = canonicalUuid(params.metric);
    if (id === null) throw new HttpError(404, `Metric ${params.metric} does not exist`);
    return { id };
  }
  // As in Gnocchi, the type must exist, but need not be the resource's.
  await typeOf(exchange);
  if (!isStorable(params.metric)) throw new HttpError(404, `Metric ${params.metric} does not exist`);
  return { resourceId: resourceRefOf(exchange).id, name: params.metric };
}
