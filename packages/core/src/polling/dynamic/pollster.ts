import { unescape as percentDecode } from "node:querystring";
import { LRUCache } from "lru-cache";
import { entryOf, messageOf, OrzoError } from "../../base/index.ts";
import { getOwn, pythonStr, type Value } from "../../expression/index.ts";
import { basicAuthorization } from "../../net/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import { unlessAborted } from "../poll.ts";
import { MAX_SAMPLES_PER_CALL, type Poll, type Pollster } from "../pollster.ts";
import { type Plan, planOf } from "./plan.ts";
import { Redactor } from "./redactor.ts";
import {
  COSTS,
  type DynamicContext,
  endpointsOf,
  NO_OPENSTACK,
  type Observer,
  openStackIn,
  type ResponseCache,
} from "./run.ts";
import { pollInto } from "./samples.ts";
import type { Definition } from "./schemas.ts";
import { secretFieldsOf } from "./secrets.ts";
import type { Place } from "./source.ts";

const MAX_CACHED_CHARACTERS = 32 << 20;
const MAX_DETAIL = 500;

/** An endpoint's URL, or a project: whole from a discovery, or by its id from a source's `resources`. */
type Resource = string | NonNullable<Place["project"]>;

export const clipped = (text: string, most = MAX_DETAIL): string =>
  text.length > most ? `${text.slice(0, most)}…` : text;

export function describeSkip(detail: string, entry: Value | undefined): string {
  const id = getOwn(entry, "id") ?? null;
  return id === null ? detail : `${pythonStr(id)}: ${detail}`;
}

function placeOf(resource: Resource, { per_project }: Definition): Place {
  if (per_project) return { project: typeof resource === "string" ? { id: resource, name: resource } : resource };
  if (typeof resource === "string" && /^https?:\/\//i.test(resource)) return { endpoint: resource };
  throw new OrzoError("invalid", "A source of the polling file gave it a resource that is not an endpoint's URL");
}

/** A definition, compiled. */
export class DynamicPollster implements Pollster<Resource> {
  readonly name: string;
  readonly namespaces: readonly string[];
  readonly discovery: string | undefined;
  readonly local: boolean;
  readonly #plan: Plan;
  readonly #responses: ResponseCache = new LRUCache({
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: ({ response }, key) => key.length + response.text.length,
  });

  /** Throws an `invalid` error whose `field` is the attribute at fault. Only files may be given `allowCommands`. */
  constructor(
    readonly definition: Definition,
    private readonly context: DynamicContext,
    { allowCommands = false } = {},
  ) {
    this.#plan = planOf(definition, { authenticators: context.authenticators, allowCommands });
    const { endpointType } = this.#plan;
    this.name = definition.name;
    this.namespaces = definition.namespaces ?? ["central"];
    const discovery = definition.per_project ? "tenant" : endpointType && `endpoint:${endpointType}`;
    this.discovery = context.openStack && discovery;
    // Outside the central namespace, a URL is taken to mean something else on each host.
    this.local = !discovery && (Boolean(definition.host_command) || !this.namespaces.includes("central"));
  }

  poll(poll: Poll<Resource>): Promise<Sample[]> {
    const redactor = this.redactor();
    const skip: Observer["skip"] = (reason, detail, entry) => {
      // What a poll skips counts against the site's health, which what the definition leaves out must not.
      if (COSTS[reason] === "nothing") return;
      poll[COSTS[reason] === "pages" ? "fail" : "skip"](reason, clipped(redactor.text(describeSkip(detail, entry))));
    };
    return this.observe(poll, { skip }, redactor);
  }

  /** What `discovery` finds, for a poll outside an agent. */
  async resources(signal: AbortSignal): Promise<Resource[]> {
    if (this.definition.per_project) return openStackIn(this.context).projects(signal);
    return this.#plan.endpointType ? endpointsOf(this.context, this.#plan.endpointType) : [];
  }

  /** Knows the secrets that are known before a poll. */
  redactor(): Redactor {
    const redactor = new Redactor();
    for (const { parts, value } of secretFieldsOf(this.definition)) {
      for (const part of parts) redactor.add(part);
      const { username, password } = URL.canParse(value) ? new URL(value) : { username: "", password: "" };
      if (username) redactor.add(basicAuthorization(percentDecode(username), percentDecode(password)));
    }
    for (const secret of this.context.openStack?.secrets ?? []) redactor.add(secret);
    return redactor;
  }

  /**
   * Polls, and tells `redactor` of the secrets that it meets. The message of a failure has none of them. Samples that
   * were taken before a failure or the deadline are kept.
   */
  async observe(poll: Poll<Resource>, observer: Omit<Observer, "secret">, redactor: Redactor): Promise<Sample[]> {
    const { context, definition } = this;
    const done = new Map<string, Promise<unknown>>();
    const run = {
      context,
      clock: poll.clock,
      signal: poll.signal,
      observer: { ...observer, secret: (secret: string) => redactor.add(secret) },
      responses: this.#responses,
      awaited: new Map(),
      room: MAX_SAMPLES_PER_CALL,
      once: <Result>(key: string, work: () => Promise<Result>) => entryOf(done, key, work) as Promise<Result>,
      silent: new Map(),
    };
    const taken: Sample[][] = [];
    const pollAt = (place: Place) => {
      const samples: Sample[] = [];
      taken.push(samples);
      return pollInto(samples, definition, this.#plan, run, place).catch((error) => {
        const message = redactor.text(messageOf(error));
        throw message === messageOf(error) ? error : new OrzoError("unavailable", message);
      });
    };

    if (definition.per_project || this.#plan.endpointType) {
      if (!context.openStack) return poll.disable(NO_OPENSTACK);
      await poll.each(async (resource) => pollAt(placeOf(resource, definition)).then(() => []));
    } else {
      await unlessAborted(poll.signal, pollAt({})).catch((error) => {
        if (taken[0].length === 0) throw error;
        observer.skip("the poll was cut short", messageOf(error));
      });
    }
    return taken.flat();
  }
}
