import type { Caller, Core } from "@orzo/core";
import type { FastifyInstance, FastifyRequest } from "fastify";
import manifest from "../../../../package.json" with { type: "json" };
import { mergeRoutes, originOf, type Routes } from "./exchange.ts";
import { mountRoutes } from "./mount.ts";
import { aggregatesRoutes } from "./routes/aggregates.ts";
import { aggregationRoutes } from "./routes/aggregation.ts";
import { collectdRoutes } from "./routes/collectd.ts";
import { erasureRoutes } from "./routes/erasures.ts";
import { influxdbRoutes } from "./routes/influxdb.ts";
import { measureFileRoutes } from "./routes/measure-files.ts";
import { measureRoutes } from "./routes/measures.ts";
import { metricSearchRoutes } from "./routes/metric-search.ts";
import { metricRoutes } from "./routes/metrics.ts";
import { policyRoutes } from "./routes/policies.ts";
import { prometheusRoutes } from "./routes/prometheus.ts";
import { resourceListRoutes } from "./routes/resource-lists.ts";
import { resourceTypeRoutes } from "./routes/resource-types.ts";
import { resourceRoutes } from "./routes/resources.ts";
import { statusRoutes } from "./routes/status.ts";
import { usageRoutes } from "./routes/usage.ts";

export interface GnocchiOptions {
  core: Core;
  /** Throws an `unauthenticated` OrzoError for a request without valid credentials. */
  authenticate: (request: FastifyRequest) => Promise<Caller>;
  /** The most rows in one page of a list. */
  maxLimit: number;
}

const ROUTES = mergeRoutes(
  influxdbRoutes,
  prometheusRoutes,
  collectdRoutes,
  policyRoutes,
  metricRoutes,
  measureRoutes,
  measureFileRoutes,
  aggregatesRoutes,
  aggregationRoutes,
  metricSearchRoutes,
  resourceRoutes,
  resourceListRoutes,
  erasureRoutes,
  resourceTypeRoutes,
  statusRoutes,
  usageRoutes,
);

/** Gnocchi's index leaves the Prometheus route out, and has none for collectd, files of measures or usage. */
const SECTIONS = [...new Set(Object.keys(ROUTES).map((path) => path.split("/")[2]))]
  .filter((section) => !["prometheus", "collectd", "measures", "usage"].includes(section))
  .sort();

const indexRoute: Routes = {
  "/v1": {
    GET({ request }) {
      const self = `${originOf(request)}/v1`;
      const sections = SECTIONS.map((rel) => ({ rel, href: `${self}/${rel}` }));
      return { version: "1.0", links: [{ rel: "self", href: self }, ...sections] };
    },
  },
};

/** Gnocchi's v1 API. Its clients add trailing slashes and send long ids, so the server's router must allow both. */
export async function gnocchiApi(app: FastifyInstance, options: GnocchiOptions): Promise<void> {
  mountRoutes(app, { ...indexRoute, ...ROUTES }, options);
}

/** Ceilometer reads this as Gnocchi's version, and refuses to set up its types below 4.2. */
const BUILD = `4.7.0+orzo.${manifest.version}`;

/** The body of `/` for clients that don't ask for HTML. */
export function versionList(request: FastifyRequest) {
  const links = [{ rel: "self", href: `${originOf(request)}/v1/` }];
  return { build: BUILD, versions: [{ id: "v1.0", status: "CURRENT", updated: "2015-03-19", links }] };
}
