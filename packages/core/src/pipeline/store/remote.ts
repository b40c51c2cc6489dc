// gnocchi://HOST: another Gnocchi or Orzo, through the v1 API.
import { LRUCache } from "lru-cache";
import { z } from "zod";
import { Flow, formatIsoTime, type Logger, OrzoError, parseInput, SECOND, systemClock } from "../../base/index.ts";
import { toJson } from "../../expression/index.ts";
import { GENERIC_TYPE } from "../../indexer/index.ts";
import { describeReply, type HttpClient, type HttpReply, textOf } from "../../net/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import { describeEvent } from "../event.ts";
import type { Batch } from "../intake.ts";
import type { Publisher, Refuse } from "../publisher.ts";
import { describeSample } from "../sample.ts";
import { BAD_ID, idOrNull } from "./links.ts";
import { type Claim, type PlacedSample, type Placements, place } from "./placement.ts";
import { measuresBody, policyBody, typeBody } from "./remote-bodies.ts";
import type { StoreTarget } from "./targets.ts";

export interface RemoteParts {
  http: HttpClient;
  openStack?: OpenStackSession;
  log: Logger;
}

const optionsSchema = z.object({
  ssl: z.stringbool().default(false),
  timeout: z.coerce.number().positive().max(60).default(30),
  token: z.string().optional(),
  auth: z.literal("keystone").optional(),
});

const unknownResourcesSchema = z.object({
  description: z.object({ detail: z.array(z.object({ original_resource_id: z.string() })) }),
});

const MAX_KNOWN_RESOURCES = 100_000;
const HOPELESS = [400, 413, 422];

function failureOf(reply: HttpReply): OrzoError {
  const kind = HOPELESS.includes(reply.status) ? "invalid" : "unavailable";
  return new OrzoError(kind, `${describeReply(reply)}: ${textOf(reply).slice(0, 300)}`);
}

function jsonOf(reply: HttpReply): unknown {
  try {
    return JSON.parse(textOf(reply));
  } catch {
    return null;
  }
}

/** Services write "" for a value that they lack, which only text may be. */
function stateOf({ userId, projectId, attributes, origin }: Claim): Record<string, unknown> {
  const values = Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== ""));
  return origin === "delta" ? values : { user_id: userId, project_id: projectId, ...values };
}

/** The other side would refuse a whole request for one id that no resource can have. */
function withoutBadIds({ samples, claims, events }: Placements, refuse: Refuse): Placements {
  const bad = new Set(claims.filter(({ originalId }) => idOrNull(originalId, "") === null));
  for (const { sample, claim } of samples) if (bad.has(claim)) refuse(sample, `${describeSample(sample)}: ${BAD_ID}`);
  for (const [event, claim] of events) if (bad.has(claim)) refuse(event, `${describeEvent(event)}: ${BAD_ID}`);
  return {
    samples: samples.filter(({ claim }) => !bad.has(claim)),
    claims: claims.filter((claim) => !bad.has(claim)),
    events: new Map([...events].filter(([, claim]) => !bad.has(claim))),
  };
}

export class RemoteStore implements Publisher {
  readonly #root: URL;
  readonly #options: z.output<typeof optionsSchema>;
  /** The policies and types that the other side has. */
  readonly #ensured = new Set<string>();
  /** What was last sent of each resource. */
  readonly #sent = new LRUCache<string, { state: string; at: number }>({ max: MAX_KNOWN_RESOURCES });

  constructor(
    url: string,
    private readonly target: StoreTarget,
    private readonly parts: RemoteParts,
  ) {
    if (!URL.canParse(url)) throw new OrzoError("invalid", "must be a URL, such as gnocchi://user:password@host:8041");
    this.#options = parseInput(optionsSchema, Object.fromEntries(new URL(url).searchParams));
    if (this.#options.auth && !parts.openStack)
      throw new OrzoError("invalid", "auth: needs the settings service_credentials.*");
    const address = url.replace(/^[^:]+/, this.#options.ssl ? "https" : "http").replace(/(\/v1)?\/?(\?.*)?$/s, "");
    this.#root = new URL(`${address}/v1/`);
  }

  async publish(batch: Batch, signal: AbortSignal, refuse: Refuse): Promise<void> {
    const flow = new Flow(systemClock);
    const { samples, claims, events } = withoutBadIds(await place(batch, this.target, flow, "remote"), refuse);
    const latest = new Map(
      claims
        .toSorted((a, b) => a.at - b.at)
        .filter((it) => it.type !== GENERIC_TYPE)
        .map((it) => [it.originalId, it]),
    );
    if (samples.length > 0) await this.#sendMeasures(samples, latest, signal);
    for (const claim of samples.length > 0 ? latest.values() : []) await this.#revise(claim, signal);
    for (const claim of events.values()) {
      if (claim.origin === "delete") await this.#end(claim, signal);
      else if (claim.origin === "update") await this.#revise(claim, signal);
      else await this.#create(claim, signal);
    }
    for (const { reason, count, example, intended } of flow.counts().flatMap(({ refused }) => refused)) {
      if (!intended) this.parts.log.warn({ count, example }, `Not sent to ${this.#root.host}: ${reason}`);
    }
  }

  async #send(method: string, path: string, body: unknown, signal: AbortSignal): Promise<HttpReply> {
    const { auth, token, timeout } = this.#options;
    const headers = {
      "content-type": "application/json",
      accept: "application/json",
      ...(token && { "x-auth-token": token }),
    };
    const url = new URL(path, this.#root);
    const request = { method, headers, body: toJson(body), timeout: timeout * SECOND, signal };
    const { openStack, http } = this.parts;
    return auth && openStack ? openStack.get(url, request) : http.request({ url, ...request });
  }

  /** Gives the reply if it is a success or one of `expected`. */
  async #expect(expected: number[], ...request: [method: string, path: string, body: unknown, signal: AbortSignal]) {
    const reply = await this.#send(...request);
    if (reply.status >= 300 && !expected.includes(reply.status)) throw failureOf(reply);
    return reply;
  }

  /** One who may not make it may still use it. */
  async #ensure(path: string, body: { name: string } | undefined, signal: AbortSignal): Promise<void> {
    if (!body || this.#ensured.has(`${path}/${body.name}`)) return;
    await this.#expect([400, 403, 409], "POST", path, body, signal);
    this.#ensured.add(`${path}/${body.name}`);
  }

  async #sendMeasures(samples: PlacedSample[], latest: Map<string, Claim>, signal: AbortSignal): Promise<void> {
    const { defaultPolicy, policies } = this.target.definitions();
    for (const name of new Set(samples.map(({ policy = defaultPolicy }) => policy))) {
      const policy = policies.get(name);
      await this.#ensure("archive_policy", policy && policyBody(policy), signal);
    }
    const body = measuresBody(samples, defaultPolicy);
    const path = "batch/resources/metrics/measures?create_metrics=true";
    const reply = await this.#expect([400], "POST", path, body, signal);
    if (reply.status !== 400) return;
    const unknown = unknownResourcesSchema.safeParse(jsonOf(reply)).data?.description.detail;
    if (!unknown) throw failureOf(reply);
    const claims = new Map([...samples.map(({ claim }) => [claim.originalId, claim] as const), ...latest]);
    for (const id of new Set(unknown.map((it) => it.original_resource_id))) {
      const claim = claims.get(id);
      if (claim) await this.#create(claim, signal);
    }
    await this.#expect([], "POST", path, body, signal);
  }

  async #create(claim: Claim, signal: AbortSignal): Promise<void> {
    const { originalId: id, type, userId, projectId, at, definitions } = claim;
    const definition = definitions.types.get(type);
    await this.#ensure("resource_type", definition && typeBody(definition), signal);
    const identity = { id, user_id: userId, project_id: projectId, started_at: formatIsoTime(at) };
    const path = `resource/${encodeURIComponent(type)}`;
    const reply = await this.#expect([400, 404, 409], "POST", path, { ...identity, ...stateOf(claim) }, signal);
    if (reply.status < 300) this.#sent.set(id, { state: toJson(stateOf(claim)), at });
    else if (reply.status !== 409) {
      // Its measures matter more than its attributes.
      this.parts.log.warn({ resource: id }, `Made as a generic resource: ${failureOf(reply).message}`);
      await this.#expect([409], "POST", `resource/${GENERIC_TYPE}`, identity, signal);
    }
  }

  async #patch(type: string, id: string, change: object, signal: AbortSignal): Promise<void> {
    // A URL takes these for steps of its path, however they are escaped.
    if (id === "." || id === "..") return this.parts.log.warn({ resource: id }, "Not revised: no URL can name it");
    const path = `resource/${encodeURIComponent(type)}/${encodeURIComponent(id)}`;
    const reply = await this.#expect([400, 404], "PATCH", path, change, signal);
    if (reply.status === 400) this.parts.log.warn({ resource: id }, `Not revised: ${failureOf(reply).message}`);
  }

  /** The other side dates a change by its own clock, so an older state must not follow a newer one. */
  async #revise(claim: Claim, signal: AbortSignal): Promise<void> {
    const { originalId, type, at } = claim;
    const state = toJson(stateOf(claim));
    const sent = this.#sent.get(originalId);
    if (state === "{}" || (sent && at < sent.at)) return;
    if (sent?.state !== state) await this.#patch(type, originalId, stateOf(claim), signal);
    this.#sent.set(originalId, { state, at });
  }

  async #end({ originalId, type, at, definitions }: Claim, signal: AbortSignal): Promise<void> {
    const change = { ended_at: formatIsoTime(at) };
    await this.#patch(GENERIC_TYPE, originalId, change, signal);
    for (const { child, attribute } of definitions.links.filter(({ parent }) => parent === type)) {
      const path = `search/resource/${encodeURIComponent(child)}`;
      const reply = await this.#expect([400, 404], "POST", path, { "=": { [attribute]: originalId } }, signal);
      const found = z.array(z.object({ id: z.string() })).safeParse(jsonOf(reply)).data ?? [];
      for (const { id } of found) await this.#patch(child, id, change, signal);
    }
  }
}
