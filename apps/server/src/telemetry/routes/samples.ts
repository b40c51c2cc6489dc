import { toJson } from "@orzo/core/expression";
import { type Filter, getSample, listSamples } from "@orzo/core/samples";
import type { Exchange, Routes } from "../../gnocchi/exchange.ts";
import { Arguments } from "../wire/arguments.ts";
import { readComplexQuery } from "../wire/complex-query.ts";
import { refuseOtherProjects } from "../wire/faults.ts";
import { readSampleQuery, SAMPLE_VOCABULARY } from "../wire/sample-query.ts";
import { counterView, sampleView } from "../wire/views.ts";

function findSamples(exchange: Exchange, ...more: Filter[]) {
  const args = new Arguments(exchange, ["q", "limit"]);
  const filters = [...more, readSampleQuery(args, exchange.caller).filter];
  return listSamples(exchange.core, exchange.caller, { filter: { op: "and", filters }, limit: args.limit });
}

export const sampleRoutes: Routes = {
  "/v2/samples": {
    GET: async (exchange) => toJson((await findSamples(exchange)).map(sampleView)),
  },
  "/v2/samples/:id": {
    GET: async ({ core, caller, params }) => toJson(sampleView(await getSample(core, caller, params.id))),
  },
  "/v2/meters/:meter": {
    async GET(exchange) {
      const samples = await findSamples(exchange, { op: "=", field: "name", value: exchange.params.meter });
      return toJson(samples.map(counterView));
    },
  },
  "/v2/query/samples": {
    async POST({ core, caller, request }) {
      const query = readComplexQuery(request, SAMPLE_VOCABULARY);
      refuseOtherProjects(caller, query.filter);
      return toJson((await listSamples(core, caller, query)).map(sampleView));
    },
  },
};
