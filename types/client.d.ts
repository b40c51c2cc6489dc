// `orzo/client`: a client of the Telemetry v2 API. Names are the API's, and times are ISO 8601 in UTC, without an offset.

/** Named as the options of keystoneauth. An id wins over a name, and a domain that is not named is `Default`. */
export interface KeystoneCredentials {
  auth_url: string;
  username?: string;
  user_id?: string;
  password?: string;
  user_domain_name?: string;
  user_domain_id?: string;
  project_name?: string;
  project_id?: string;
  project_domain_name?: string;
  project_domain_id?: string;
  application_credential_id?: string;
  application_credential_name?: string;
  application_credential_secret?: string;
  /** These two choose among the catalog's endpoints. */
  region_name?: string;
  interface?: string;
}

/** Of `token`, `keystone` and `user`, the first that is given counts. */
export interface ClientOptions {
  /** Orzo's address. With `keystone` it may be left to the catalog's `metering` or `metric` service. */
  url?: string;
  /** One of Orzo's API tokens, or one of Keystone's. */
  token?: string;
  keystone?: KeystoneCredentials;
  user?: string;
  password?: string;
  /** For each request. The default is 60. */
  timeoutSeconds?: number;
}

export interface Condition {
  field: string;
  /** The default is `eq`. */
  op?: "lt" | "le" | "eq" | "ne" | "ge" | "gt";
  value: string | number | boolean;
  type?: "string" | "integer" | "float" | "boolean" | "datetime";
}

export interface ListOptions {
  /** All must hold. */
  query?: Condition[];
  /** The default is 100. */
  limit?: number;
}

/** Such as `{ and: [{ "=": { meter: "cpu" } }, { ">": { volume: 1 } }] }`. */
export type Filter =
  | { and: Filter[] }
  | { or: Filter[] }
  | { not: Filter }
  | { in: Record<string, (string | number)[]> }
  | { [Op in "=" | "!=" | "<" | "<=" | ">" | ">=" | "=~"]?: Record<string, string | number | boolean> };

export interface ComplexQuery {
  filter?: Filter;
  orderby?: Record<string, "asc" | "desc">[];
  limit?: number;
}

export interface StatisticsOptions {
  query?: Condition[];
  /** In seconds. */
  period?: number;
  groupby?: string[];
  aggregates?: (
    | { func: "avg" | "sum" | "min" | "max" | "count" | "stddev" }
    | { func: "cardinality"; param: "resource_id" | "user_id" | "project_id" }
  )[];
}

export type MeterType = "gauge" | "delta" | "cumulative";

export interface Origin {
  resource_id: string;
  user_id: string | null;
  project_id: string | null;
  source: string;
}

export interface Meter extends Origin {
  meter_id: string;
  name: string;
  type: MeterType;
  unit: string;
}

export interface Resource extends Origin {
  first_sample_timestamp: string;
  last_sample_timestamp: string;
  metadata: Record<string, string>;
  links: { href: string; rel: string }[];
}

export interface Sample extends Origin {
  id: string;
  meter: string;
  type: MeterType;
  unit: string;
  volume: number;
  timestamp: string;
  /** Missing from a sample that was just created. */
  recorded_at?: string;
  message_signature?: string;
  metadata: Record<string, string>;
}

export interface NewSample extends Partial<Origin> {
  resource_id: string;
  type: MeterType;
  unit: string;
  volume: number;
  /** The default is now. */
  timestamp?: string;
  metadata?: Record<string, unknown>;
}

/** With `aggregates`, it has only the values that were asked for. */
export interface Statistics {
  unit: string;
  groupby: Record<string, string | null> | null;
  period: number;
  period_start: string;
  period_end: string;
  duration: number | null;
  duration_start: string | null;
  duration_end: string | null;
  avg?: number;
  sum?: number;
  min?: number;
  max?: number;
  count?: number;
  /** By function, and for `cardinality` as in "cardinality/resource_id". */
  aggregate?: Record<string, number>;
}

export interface Event {
  message_id: string;
  event_type: string;
  generated: string;
  traits: { name: string; type: "string" | "integer" | "float" | "datetime"; value: string }[];
  raw: Record<string, unknown>;
}

export type AlarmState = "ok" | "alarm" | "insufficient data";

/** The rule stands under the name of its type, such as `event_rule`. */
export interface NewAlarm {
  name: string;
  type: string;
  [rule: `${string}_rule`]: Record<string, unknown>;
  description?: string;
  enabled?: boolean;
  severity?: "low" | "moderate" | "critical";
  state?: AlarmState;
  repeat_actions?: boolean;
  ok_actions?: string[];
  alarm_actions?: string[];
  insufficient_data_actions?: string[];
  time_constraints?: { name: string; start: string; duration: number; timezone?: string; description?: string }[];
  project_id?: string | null;
  user_id?: string;
}

export interface Alarm extends Required<NewAlarm> {
  alarm_id: string;
  timestamp: string;
  state_reason: string;
  state_timestamp: string;
  evaluate_timestamp: string | null;
}

export interface AlarmChange {
  event_id: string;
  alarm_id: string;
  type: "creation" | "rule change" | "state transition" | "deletion";
  /** JSON. */
  detail: string;
  severity: Alarm["severity"];
  user_id: string | null;
  project_id: string | null;
  on_behalf_of: string | null;
  timestamp: string;
}

export interface Client {
  listMeters(options?: ListOptions): Promise<Meter[]>;
  listResources(options?: ListOptions): Promise<Resource[]>;
  /** Newest first. */
  listSamples(options?: ListOptions & { meter?: string }): Promise<Sample[]>;
  querySamples(query?: ComplexQuery): Promise<Sample[]>;
  createSamples(meter: string, samples: NewSample[]): Promise<Sample[]>;
  statistics(meter: string, options?: StatisticsOptions): Promise<Statistics[]>;
  /** Oldest first. */
  listEvents(options?: ListOptions): Promise<Event[]>;
  /** Without a limit, all of them. */
  listAlarms(options?: ListOptions): Promise<Alarm[]>;
  getAlarm(id: string): Promise<Alarm>;
  createAlarm(alarm: NewAlarm): Promise<Alarm>;
  /** What is left out goes back to its default, so start from `getAlarm`'s answer. */
  replaceAlarm(id: string, alarm: NewAlarm): Promise<Alarm>;
  deleteAlarm(id: string): Promise<void>;
  /** Newest first. Without a limit, all of it. */
  alarmHistory(id: string, options?: ListOptions): Promise<AlarmChange[]>;
}

/** What each of a client's methods rejects with. */
export declare class ClientError extends Error {
  constructor(message: string, status?: number);
  /** The HTTP status, if there was an answer. */
  readonly status: number | undefined;
}

/** Connects to nothing until a method is called. */
export declare function createClient(options: ClientOptions): Client;
