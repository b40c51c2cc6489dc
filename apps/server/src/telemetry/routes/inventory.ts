import {
  type ArchivedResource,
  getArchivedResource,
  listArchivedResources,
  listMeters,
  type Meter,
} from "@orzo/core/samples";
import { type Exchange, originOf, type Routes } from "../../gnocchi/exchange.ts";
import { Arguments } from "../wire/arguments.ts";
import { readSampleQuery } from "../wire/sample-query.ts";
import { metadataView, timeView } from "../wire/views.ts";

const OF_NO_RESOURCE = { resource_id: null, user_id: null, project_id: null, source: null };

function meterView(meter: Meter, unique: boolean) {
  const meter_id = Buffer.from(`${unique ? "None" : meter.resource_id}+${meter.name}`).toString("base64");
  return { ...meter, ...(unique && OF_NO_RESOURCE), meter_id };
}

function resourceView({ request }: Exchange, { meters, ...resource }: ArchivedResource, withMeters = true) {
  const [base, id] = [`${originOf(request)}/v2`, encodeURIComponent(resource.resource_id)];
  const meterLink = (rel: string) => ({
    href: `${base}/meters/${encodeURIComponent(rel)}?q.field=resource_id&q.value=${id}`,
    rel,
  });
  return {
    ...resource,
    first_sample_timestamp: timeView(resource.first_sample_timestamp),
    last_sample_timestamp: timeView(resource.last_sample_timestamp),
    metadata: metadataView(resource.metadata),
    links: [{ href: `${base}/resources/${id}`, rel: "self" }, ...(withMeters ? meters.map(meterLink) : [])],
  };
}

export const inventoryRoutes: Routes = {
  "/v2/meters": {
    async GET(exchange) {
      const { core, caller } = exchange;
      const args = new Arguments(exchange, ["q", "limit", "unique"]);
      const [{ filter }, unique] = [readSampleQuery(args, caller), args.flag("unique")];
      const meters = await listMeters(core, caller, { filter, limit: args.limit, unique });
      return meters.map((meter) => meterView(meter, unique));
    },
  },
  "/v2/resources": {
    async GET(exchange) {
      const { core, caller } = exchange;
      const args = new Arguments(exchange, ["q", "limit", "meter_links"]);
      const [{ filter }, withMeters] = [readSampleQuery(args, caller), args.flag("meter_links", true)];
      const resources = await listArchivedResources(core, caller, { filter, limit: args.limit });
      return resources.map((resource) => resourceView(exchange, resource, withMeters));
    },
  },
  "/v2/resources/:resource": {
    GET: async (exchange) =>
      resourceView(exchange, await getArchivedResource(exchange.core, exchange.caller, exchange.params.resource)),
  },
};
