import type { z } from "zod";
import { type Caller, OrzoError, parseInput } from "../../base/index.ts";
import { toJson, type Value } from "../../expression/index.ts";
import { type Pipeline, type Sample, tracePipelines } from "../../pipeline/index.ts";
import { clipped } from "../dynamic/pollster.ts";
import { tracePoll } from "../dynamic/trace.ts";
import { withKeptSecrets } from "./masking.ts";
import { findStored, inDefinition, requireAdmin, unstoredDefinition } from "./operations.ts";
import { outlineOf } from "./outline.ts";
import { compile, definitionIn } from "./rows.ts";
import { trialSchema } from "./schemas.ts";
import type { StoredPollsters } from "./stored-pollsters.ts";

const MAX_SAMPLES = 100;
const MAX_METADATA = 50;
const MAX_AT_ONCE = 4;
const DEADLINE_SECONDS = 60;

const underWay = new WeakMap<StoredPollsters, number>();

async function describe(pipeline: Pipeline, caller: Caller, sample: Sample) {
  const { name, volume, unit, resource_id, project_id, user_id, resource_metadata } = sample;
  const { pipelines, refusals } = await tracePipelines(pipeline, caller, { samples: [sample], events: [] });
  const landings = pipelines.flatMap(({ publishers }) => publishers.flatMap(({ landings }) => landings));
  const sentTo = pipelines.flatMap(({ samples, publishers }) =>
    samples.length > 0 ? publishers.filter(({ kind }) => kind === "outside").map(({ url }) => url) : [],
  );
  return {
    ...{ name, volume, unit, resource_id, project_id, user_id },
    metadata: Object.entries(resource_metadata)
      .slice(0, MAX_METADATA)
      .map(([key, value]) => ({ key, json: clipped(toJson(value as Value)) })),
    landings: landings.map(({ metric, resource: { id, type, originalId } }) => ({
      metric,
      resource: { id, type, originalId },
    })),
    sentTo,
    /** Whether a pipeline takes it, though a transformer may hold it back. */
    taken: pipelines.length > 0,
    refusals: refusals.map(({ reason }) => reason),
  };
}

/** Polls once, from this node, and says where the first samples would land. It stores nothing. */
export async function testPollster(
  { pollsters, pipeline }: { pollsters: StoredPollsters; pipeline: Pipeline },
  caller: Caller,
  input: z.input<typeof trialSchema>,
) {
  requireAdmin(caller);
  const { definition: edited, secretsOf } = parseInput(trialSchema, input);
  const row = secretsOf && (await findStored(pollsters, secretsOf));
  const previous = () => (row ? definitionIn(row, pollsters.sealer) : unstoredDefinition(pollsters, secretsOf ?? ""));
  const pollster = inDefinition(() => compile(withKeptSecrets(edited, previous), pollsters.context));

  const count = (change: number) => underWay.set(pollsters, (underWay.get(pollsters) ?? 0) + change);
  if (underWay.get(pollsters) === MAX_AT_ONCE) {
    throw new OrzoError("throttled", `${MAX_AT_ONCE} tests are running already`, { retryAfterSeconds: 5 });
  }
  count(1);
  const deadline = new AbortController();
  const timer = setTimeout(
    () => deadline.abort(new Error(`A test may take ${DEADLINE_SECONDS} s`)),
    DEADLINE_SECONDS * 1000,
  );
  try {
    const trace = await tracePoll(pollster, { signal: deadline.signal, outline: (text) => outlineOf(text, edited) });
    const samples = [];
    for (const sample of trace.samples.slice(0, MAX_SAMPLES)) samples.push(await describe(pipeline, caller, sample));
    return { ...trace, samples };
  } finally {
    clearTimeout(timer);
    count(-1);
  }
}
