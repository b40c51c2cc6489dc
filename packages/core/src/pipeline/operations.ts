// What administrators do with pipelines. No answer holds a publisher's credentials.
import { z } from "zod";
import { type Caller, Flow, isAdmin, OrzoError, parseInput, requirePermission } from "../base/index.ts";
import { isUniqueViolation } from "../indexer/database.ts";
import { storableText } from "../indexer/text.ts";
import { withoutFaulty } from "./commit.ts";
import type { Destination } from "./config/destinations.ts";
import type { Route } from "./config/routes.ts";
import { maskSecrets, restoreSecrets } from "./config/secrets.ts";
import { FILE_NAMES, KINDS } from "./config/shipped.ts";
import type { Batch } from "./intake.ts";
import type { Pipeline } from "./pipeline.ts";
import { INTAKE_STAGE, route } from "./routing.ts";
import { idOrNull } from "./store/links.ts";
import { type Claim, place } from "./store/placement.ts";
import { TransformerStates } from "./transformer-states.ts";

const MAX_TEXT_LENGTH = 256 << 10;
const MAX_TRACED_ITEMS = 1000;

export const pipelineKindSchema = z.strictObject({ kind: z.enum(KINDS) });
export const pipelineTextSchema = pipelineKindSchema.extend({ text: storableText.max(MAX_TEXT_LENGTH) });

export const pipelineChangeSchema = pipelineKindSchema.extend({
  /** Null goes back to the shipped pipelines. */
  text: pipelineTextSchema.shape.text.nullable(),
  /** The version that was edited. The save is refused if another has been saved since. */
  version: z.int().min(0),
});

const requireAdmin = (caller: Caller) => requirePermission(isAdmin(caller), "see or change pipelines");

function describePublisher(destination: Destination, pipeline?: Pipeline) {
  const { kind, shownUrl: url, stage } = destination;
  const sender = destination.kind === "outside" ? pipeline?.outbox.senderOf(destination) : undefined;
  const policy = destination.kind === "outside" ? destination.policy : null;
  return { kind, url, stage, policy, waiting: sender?.depth.items ?? 0, failure: sender?.failure ?? null };
}

/** Each `stage` is the name under which `core.flow` counts. */
const describeRoute = ({ name, source, sink, stage, patterns, links, destinations }: Route, pipeline?: Pipeline) => ({
  ...{ name, source, sink, stage, patterns },
  transformers: links.map(({ name, stage }) => ({ name, stage })),
  publishers: destinations.map((destination) => describePublisher(destination, pipeline)),
});

/** One kind's text, where it is from, and its pipelines as they run on this node. */
export async function getPipelines(pipeline: Pipeline, caller: Caller, input: z.input<typeof pipelineKindSchema>) {
  requireAdmin(caller);
  const configuration = pipeline.configurations[parseInput(pipelineKindSchema, input).kind];
  await configuration.refresh();
  const { text, routes, error, ...record } = configuration.inForce;
  return {
    ...record,
    kind: configuration.kind,
    file: configuration.path ?? null,
    text: maskSecrets(text),
    errors: [...(error ? [error] : []), ...pipeline.stores.errors].map(maskSecrets),
    intakeStage: INTAKE_STAGE,
    pipelines: (routes ?? []).map((route) => describeRoute(route, pipeline)),
  };
}

async function compileEdit(pipeline: Pipeline, { kind, text: edited }: z.output<typeof pipelineTextSchema>) {
  const configuration = pipeline.configurations[kind];
  await configuration.refresh();
  const text = restoreSecrets(edited, configuration.inForce.text, FILE_NAMES[kind]);
  return { text, routes: configuration.compile(text) };
}

/** The pipelines that a text would give, or its first fault. */
export async function validatePipelines(pipeline: Pipeline, caller: Caller, input: z.input<typeof pipelineTextSchema>) {
  requireAdmin(caller);
  const edit = parseInput(pipelineTextSchema, input);
  try {
    const { routes } = await compileEdit(pipeline, edit);
    return { fault: null, pipelines: routes.map((route) => describeRoute(route)) };
  } catch (error) {
    if (!(error instanceof OrzoError && error.kind === "invalid")) throw error;
    const [, line = "1", cause = error.message] = /^[^,]*, line (\d+): (.*)/s.exec(error.message) ?? [];
    return { fault: { line: Number(line), cause: maskSecrets(cause) }, pipelines: [] };
  }
}

/** In force on this node at once, and on the others within seconds. */
export async function savePipelines(pipeline: Pipeline, caller: Caller, input: z.input<typeof pipelineChangeSchema>) {
  requireAdmin(caller);
  const { kind, text, version } = parseInput(pipelineChangeSchema, input);
  const configuration = pipeline.configurations[kind];
  const { path } = configuration;
  if (path) throw new OrzoError("conflict", `These pipelines are read from ${path}, so they are changed there`);
  const saved = configuration.toSaved(text === null ? "" : (await compileEdit(pipeline, { kind, text })).text);

  const { database, clock, log } = pipeline.core;
  const data = { ...saved, version: version + 1, savedBy: caller.names?.user ?? caller.user, savedAt: clock() };
  const outdated = new OrzoError("conflict", "Someone has saved these pipelines since you opened them");
  await database
    .transaction(async (tx) => {
      if (version === 0) await tx.savedPipeline.create({ data: { kind, ...data } });
      else if ((await tx.savedPipeline.updateMany({ where: { kind, version }, data })).count === 0) throw outdated;
    })
    .catch((error) => Promise.reject(isUniqueViolation(error) ? outdated : error));
  log.info({ kind, version: data.version, user: caller.user }, "The pipelines were changed");
  return getPipelines(pipeline, caller, { kind });
}

async function landingsIn(destination: Destination, batch: Batch, creator: string, flow: Flow) {
  if (destination.kind !== "store") return [];
  const { samples, events } = await place(batch, destination.target, flow, destination.stage);
  const resourceOf = ({ originalId, type, attributes }: Claim) => ({
    id: idOrNull(originalId, creator),
    originalId,
    type,
    attributes,
  });
  return [
    ...samples.map(({ sample, claim, policy = null }) => ({
      resource: resourceOf(claim),
      action: "measure",
      metric: sample.name,
      policy,
    })),
    ...Array.from(events.values(), (claim) => ({
      resource: resourceOf(claim),
      action: claim.origin,
      metric: null,
      policy: null,
    })),
  ];
}

/**
 * Where samples and events would go now, and what the transformers would make of them, given what they hold. It stores
 * nothing. A landing's policy is that of a new metric; null leaves it to the archive policy rules.
 */
export async function tracePipelines(pipeline: Pipeline, caller: Caller, batch: Batch) {
  requireAdmin(caller);
  if (batch.samples.length + batch.events.length > MAX_TRACED_ITEMS) {
    throw new OrzoError("too-large", `Up to ${MAX_TRACED_ITEMS} samples and events can be traced at once`);
  }
  const { database, clock } = pipeline.core;
  const [flow, now] = [new Flow(clock), clock()];
  const work = { states: new TransformerStates(database, now), due: [], flow, now };
  const pipelines = [];
  for (const passage of await route(pipeline.routes, withoutFaulty(batch, flow.stage(INTAKE_STAGE)), work)) {
    const { publishers, ...described } = describeRoute(passage.route);
    const reached = [];
    for (const [at, destination] of passage.route.destinations.entries()) {
      reached.push({
        ...publishers[at],
        landings: await landingsIn(destination, passage.output, pipeline.creator, flow),
      });
    }
    pipelines.push({ ...described, taken: passage.taken, ...passage.output, publishers: reached });
  }
  const refusals = flow.counts().flatMap(({ stage, refused }) => refused.map((refusal) => ({ stage, ...refusal })));
  return { pipelines, refusals };
}
