import type { LRUCache } from "lru-cache";
import { type Clock, type Micros, OrzoError } from "../../base/index.ts";
import type { Value } from "../../expression/index.ts";
import type { HttpClient } from "../../net/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import type { Authenticator } from "./authenticator.ts";
import type { Response } from "./source.ts";

/** What dynamic pollsters work with. One serves a whole process. */
export interface DynamicContext {
  /** For APIs outside the catalog. */
  http: HttpClient;
  openStack: OpenStackSession | undefined;
  authenticators: readonly Authenticator[];
  /** Of one response or one command's output. */
  maxBytes: number;
  maxPages: number;
}

/**
 * Why something was left out, and what that cost: nothing that was wanted, some metadata of a sample that was kept, one
 * entry, or entries that were never read.
 */
export const COSTS = {
  "listed in skip_sample_values": "nothing",
  "a metadata field is missing": "metadata",
  "extra metadata is missing": "metadata",
  "the value is missing": "entry",
  "the value is not a number": "entry",
  "an id is missing": "entry",
  "the meter's name is missing": "entry",
  "later pages were not read": "pages",
  "the poll was cut short": "pages",
} as const;

export type SkipReason = keyof typeof COSTS;

export interface Observer {
  skip(reason: SkipReason, detail: string, entry?: Value): void;
  /** `field` names the extra field that asked, if one did. */
  response?(response: Response, field: string | null): void;
  /** Hears of each credential that is fetched or made on the way. */
  secret?(secret: string): void;
}

export type ResponseCache = LRUCache<string, { response: Response; at: Micros }>;

/** One poll of one definition. */
export interface Run {
  context: DynamicContext;
  clock: Clock;
  signal: AbortSignal;
  observer: Observer;
  /** Of extra fields. It outlives the poll. */
  responses: ResponseCache;
  /** Those that are on their way, by the same keys. */
  awaited: Map<string, Promise<Response>>;
  /** How many more samples it may give. */
  room: number;
  /** Does the work once in this poll. All who ask share its failure too. */
  once<Result>(key: string, work: () => Promise<Result>): Promise<Result>;
  /** Extra fields that got no answer, and why. They are not asked again in this poll. */
  silent: Map<string, unknown>;
}

export const NO_OPENSTACK = "The setting service_credentials.auth_url is not set";

export function openStackIn({ openStack }: DynamicContext): OpenStackSession {
  if (!openStack) throw new OrzoError("invalid", NO_OPENSTACK);
  return openStack;
}

/** The catalog's, of which there is at least one. */
export async function endpointsOf(context: DynamicContext, type: string): Promise<string[]> {
  const endpoints = await openStackIn(context).endpoints(type);
  if (endpoints.length > 0) return endpoints;
  throw new OrzoError("invalid", `Keystone's catalog has no ${type} endpoint for this interface and region`);
}
