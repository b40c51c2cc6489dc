import {
  BrokenReference,
  createPolicy,
  createRule,
  deletePolicy,
  deleteRule,
  getPolicy,
  getRule,
  listPolicies,
  listRules,
  NameTaken,
  renameRule,
  updatePolicy,
} from "@orzo/core/indexer";
import { z } from "zod";
import { type Exchange, markCreated, type Routes } from "../exchange.ts";
import { parsedBy, readBody, wholeNumber } from "../wire/body.ts";
import { HttpError } from "../wire/errors.ts";
import { parseTimespan } from "../wire/timespans.ts";
import { policyView, ruleView } from "../wire/views.ts";
import { forAdmins, forAdminsAndServices } from "./admin.ts";

const timespan = parsedBy(parseTimespan);

const item = z.strictObject({
  granularity: timespan.nullish(),
  points: wholeNumber(1).nullish(),
  timespan: timespan.nullish(),
});

const retention = {
  definition: z.array(item).min(1),
  back_window: wholeNumber(0).optional(),
  raw_retention: timespan.nullish(),
};

const newPolicy = z.strictObject({
  name: z.string(),
  aggregation_methods: z.array(z.string()).optional(),
  ...retention,
});

const policyChange = z.strictObject(retention).partial();

const newRule = z.strictObject({ name: z.string(), metric_pattern: z.string(), archive_policy_name: z.string() });

const retentionOf = <Body extends z.output<typeof policyChange>>(body: Body) => ({
  definition: body.definition as Body["definition"],
  backWindow: body.back_window,
  rawRetention: body.raw_retention,
});

async function postPolicy(exchange: Exchange) {
  const body = readBody(exchange.request, newPolicy);
  const input = { name: body.name, aggregationMethods: body.aggregation_methods, ...retentionOf(body) };
  const policy = await createPolicy(exchange.core, exchange.caller, input);
  markCreated(exchange, "archive_policy", policy.name);
  return policyView(policy);
}

async function patchPolicy({ core, caller, params, request }: Exchange) {
  await getPolicy(core, caller, params.name);
  return policyView(await updatePolicy(core, caller, params.name, retentionOf(readBody(request, policyChange))));
}

async function postRule(exchange: Exchange) {
  const { name, metric_pattern: metricPattern, archive_policy_name: policyName } = readBody(exchange.request, newRule);
  try {
    const rule = await createRule(exchange.core, exchange.caller, { name, metricPattern, policyName });
    markCreated(exchange, "archive_policy_rule", name);
    return ruleView(rule);
  } catch (error) {
    if (!(error instanceof BrokenReference)) throw error;
    throw new HttpError(400, { cause: "Archive policy does not exist", detail: policyName });
  }
}

async function patchRule({ core, caller, params, request }: Exchange) {
  await getRule(core, caller, params.name);
  const { name } = readBody(request, newRule.pick({ name: true }));
  try {
    return ruleView(await renameRule(core, caller, params.name, name));
  } catch (error) {
    if (!(error instanceof NameTaken)) throw error;
    throw new HttpError(400, `Archive policy rule ${params.name} does not support change: ${error.message}.`);
  }
}

export const policyRoutes: Routes = {
  "/v1/archive_policy": {
    GET: async ({ core, caller }) => (await listPolicies(core, caller)).map(policyView),
    POST: forAdminsAndServices(postPolicy),
  },
  "/v1/archive_policy/:name": {
    GET: async ({ core, caller, params }) => policyView(await getPolicy(core, caller, params.name)),
    PATCH: forAdmins(patchPolicy),
    DELETE: ({ core, caller, params }) => deletePolicy(core, caller, params.name),
  },
  "/v1/archive_policy_rule": {
    GET: async ({ core, caller }) => (await listRules(core, caller)).map(ruleView),
    POST: forAdmins(postRule),
  },
  "/v1/archive_policy_rule/:name": {
    GET: async ({ core, caller, params }) => ruleView(await getRule(core, caller, params.name)),
    PATCH: patchRule,
    DELETE: ({ core, caller, params }) => deleteRule(core, caller, params.name),
  },
};
