// The server's side of remote agents.
import { type Caller, OrzoError, parseInput, requirePermission, spansProjects } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Intake, Sample } from "../../pipeline/index.ts";
import type { Peer } from "../agent/division.ts";
import { faultOfGivenSample } from "../sample-check.ts";
import type { Orders } from "../stored/orders.ts";
import type { StoredPollsters } from "../stored/stored-pollsters.ts";
import { agentSchema, heartbeatSchema, samplesSchema } from "./protocol.ts";

const MAX_NODES = 5000;

/** The ids known to be on the roster, so that most heartbeats need not read it. */
const admitted = new WeakMap<object, Set<string>>();

export const requireAgent = (caller: Caller): void =>
  requirePermission(spansProjects(caller), "act as an agent: it is for administrators and services");

async function admit(core: Core, id: string): Promise<void> {
  if (admitted.get(core)?.has(id)) return;
  const ids = new Set((await core.roster.list()).map((report) => report.id));
  if (!ids.has(id) && ids.size >= MAX_NODES) {
    throw new OrzoError("too-large", `There are already ${MAX_NODES} nodes and agents`);
  }
  admitted.set(core, ids.add(id));
}

/** Lists the agent among the nodes. Gives the other live agents that offer some of the same work, and any new orders. */
export async function hearAgent(
  core: Core,
  caller: Caller,
  input: unknown,
  pollsters?: StoredPollsters,
): Promise<{ peers: Peer[]; orders?: Orders }> {
  requireAgent(caller);
  const { ordersTag, ...heartbeat } = parseInput(heartbeatSchema, input);
  await admit(core, heartbeat.id);
  await core.roster.announce({
    ...heartbeat,
    roles: ["polling"],
    remote: true,
    heartbeatAt: core.clock(),
    storage: [],
  });

  const orders = pollsters?.ordersFor(heartbeat.polling?.namespaces ?? [], ordersTag);
  const own = Object.keys(heartbeat.polling?.shares ?? {});
  if (own.length === 0) return { peers: [], orders };
  const peers = (await core.roster.list())
    .filter(({ id, heartbeatAt, timeout }) => id !== heartbeat.id && core.clock() - heartbeatAt < timeout)
    .map(({ id, polling }) => ({ id, shares: polling?.shares ?? {} }));
  return { peers: peers.filter(({ shares }) => own.some((share) => share in shares)), orders };
}

export async function removeAgent(core: Core, caller: Caller, input: unknown): Promise<void> {
  requireAgent(caller);
  await core.roster.remove(parseInput(agentSchema, input).id);
}

function knownFieldsOf(sample: Sample): Sample {
  const { name, type, unit, volume, user_id, project_id, resource_id, timestamp, resource_metadata, source } = sample;
  const { message_id } = sample;
  return {
    name,
    type,
    unit,
    volume,
    user_id,
    project_id,
    resource_id,
    timestamp,
    resource_metadata,
    source,
    message_id,
  };
}

/** Resolves once each sample is durable or counted as refused. */
export async function acceptAgentSamples(core: Core, caller: Caller, input: unknown, intake: Intake) {
  requireAgent(caller);
  const samples: Sample[] = [];
  const faults: string[] = [];
  for (const sample of parseInput(samplesSchema, input).samples) {
    const fault = faultOfGivenSample(sample);
    if (fault) faults.push(fault);
    else samples.push(knownFieldsOf(sample as Sample));
  }
  if (samples.length > 0) await intake.accept({ samples, events: [] });

  // Only now, since a post that failed comes again.
  const stage = core.flow.stage("remote agents");
  stage.received += samples.length + faults.length;
  stage.passed += samples.length;
  for (const fault of faults) stage.refuse("malformed sample", fault);
  return { accepted: samples.length, refused: faults.length };
}
