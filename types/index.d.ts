// The types for writing a plugin; see docs/plugins.md. Times and durations are whole microseconds.

/** The default export of a plugin's file. */
export interface Plugin {
  /** Lower-case letters, digits, `-` and `_`. Settings refer to it. */
  name: string;
  /** Is called once, at the start of a process of any role, so it should be quick and connect to nothing. */
  setup(context: PluginContext): PluginParts | Promise<PluginParts>;
}

export interface PluginContext {
  /** From `plugins.options.NAME.*`, with names in lower case. A value is text, or a list from YAML. */
  options: Readonly<Record<string, unknown>>;
  log: Logger;
  /** Throws. The plugin adds nothing, and the reason is shown. */
  disable(reason: string): never;
}

export interface PluginParts {
  pollsters?: readonly Pollster[];
  discoveries?: readonly Discovery[];
  authenticators?: readonly Authenticator[];
  notificationHandlers?: readonly NotificationHandler[];
  transformers?: readonly TransformerFactory[];
  publishers?: readonly PublisherFactory[];
  /** Is called at shutdown. */
  close?(): void | Promise<void>;
}

export type Logger = Record<
  "debug" | "info" | "warn" | "error",
  (fields: Record<string, unknown>, message: string) => void
>;

/** One measurement, with Ceilometer's field names. */
export interface Sample {
  /** The meter's. */
  name: string;
  type: "gauge" | "delta" | "cumulative";
  unit: string;
  volume: number;
  user_id: string | null;
  project_id: string | null;
  resource_id: string;
  timestamp: number;
  /** JSON. */
  resource_metadata: Record<string, unknown>;
  source: string;
  /** Samples with the same one count once. Orzo sets it where a plugin does not. */
  message_id?: string;
}

/** What a pollster or a discovery is given each time that it runs. */
export interface Round {
  /** The time now. */
  clock(): number;
  /** Aborts at the deadline, or at shutdown. */
  signal: AbortSignal;
  /** Counts something that gave no sample. `reason` is a fixed phrase; whatever varies belongs in `example`. */
  skip(reason: string, example: string): void;
  /** Fetches once for all that is due together, in every plugin. Start the key with your plugin's name. */
  cached<Value>(key: string, fetch: () => Promise<Value>): Promise<Value>;
  /** Throws. The pollster shows as disabled with the reason, and is tried again at its next round. */
  disable(reason: string): never;
}

export interface Poll<Resource = unknown> extends Round {
  /** This agent's share: a source's `resources`, which are text, and what was discovered. */
  resources: readonly Resource[];
  /** Whether samples of this meter will be kept. */
  wants(meter: string): boolean;
  /** As `skip`, and the pollster shows as failing. The samples that it returns still count. */
  fail(reason: string, example: string): void;
  /** Polls the resources, several at a time. One that fails or is late costs only its own samples. */
  each(pollOne: (resource: Resource) => Promise<Sample[]>): Promise<Sample[]>;
}

export interface Pollster<Resource = unknown> {
  name: string;
  /** An agent runs it if it has one of these. Unset: `central`. */
  namespaces?: readonly string[];
  /** The meters that sources' filters choose from. Unset: they judge `name`, and all samples are kept. */
  meters?: readonly string[];
  /** Finds its resources where a source names none: a discovery's name, or `name:parameter`. */
  discovery?: string;
  /** It has no discovery of its own, but polls the resources that a source names. */
  needsResources?: boolean;
  /** It reads the agent's own host, so its work is never divided. */
  local?: boolean;
  /** Where no polling file sets one. */
  interval?: number;
  /** Is not called again until it has settled. */
  poll(poll: Poll<Resource>): Promise<Sample[]>;
}

export interface Discovery<Resource = unknown> {
  name: string;
  /** Agents with the same group must find the same resources, and divide them. Null: not divided. Unset: `global`. */
  group?: string | null;
  discover(round: Round, parameter: string | null): Promise<Resource[]>;
  /** The same on every agent. Unset: the resource itself if it is text, else its `id`, else its JSON. */
  idOf?(resource: Resource): string;
}

/** A way to sign in to an API, which a dynamic pollster chooses with `module` and `authentication_object`. */
export interface Authenticator {
  module: string;
  /** What `authentication_object` says. */
  name: string;
  /** What `authentication_parameters` lists, in order. Optional ones come last, and each is secret unless it is public. */
  parameters: readonly { name: string; optional?: boolean; public?: boolean }[];
  /** Is called once a poll. Its result gives the headers to add to each request. */
  create(
    parameters: readonly string[],
  ): (request: OutgoingRequest) => Record<string, string> | Promise<Record<string, string>>;
}

export interface OutgoingRequest {
  readonly method: string;
  readonly url: URL;
  /** With names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
}

/** A message from a service, out of oslo.messaging's envelope. */
export interface Notification {
  message_id: string;
  event_type: string;
  publisher_id: string;
  priority: string;
  timestamp: number;
  payload: unknown;
  /** Its `_context_*` fields, without that prefix. */
  context: Record<string, unknown>;
}

export interface NotificationHandler {
  name: string;
  /** Patterns, in which `*` stands for any text. */
  eventTypes: readonly string[];
  /** Must give the same samples, in the same order, when a notification comes again. */
  samplesOf(notification: Notification): Sample[];
}

export interface TransformerFactory {
  /** As a sink's `transformers` name it. */
  name: string;
  /** Throws on bad parameters. */
  create(parameters: Record<string, unknown>): Transformer;
}

/** It keeps nothing itself: Orzo stores `step.state` with the results, and may repeat a call that it could not store. */
export interface Transformer<State = unknown> {
  /** Samples with the same key share a state. Without a key, none is kept. */
  keyOf?(sample: Sample): string | null;
  transform(sample: Sample, step: TransformStep<State>): void;
  /** Gives up what the state holds back. The state is then forgotten. */
  flush?(state: State, step: TransformStep<State>): void;
}

export interface TransformStep<State = unknown> {
  readonly now: number;
  /** What was left under this sample's key. Assign JSON to keep it, or undefined to forget it. */
  state: State | undefined;
  /** When `flush` is to be called for this state, if ever. */
  flushAt: number | null;
  /** Passes a sample on. */
  emit(sample: Sample): void;
  /** Counts the sample as refused. `reason` is a fixed phrase. */
  refuse(reason: string, detail?: string): void;
  /** As `refuse`, for a sample that is meant to give nothing. */
  skip(reason: string): void;
}

export interface PublisherFactory {
  /** Of the URLs in a sink's `publishers`, without "://". */
  schemes: readonly string[];
  /** Throws on a bad URL, and connects to nothing yet. */
  create(url: string, context: { log: Logger }): Publisher;
}

/** Orzo does the queueing, and sends again what was rejected, so a batch may come twice. */
export interface Publisher {
  /** `refuse` counts an item that can never be sent, which would otherwise hold up all that follow it. */
  publish(batch: Batch, signal: AbortSignal, refuse: (item: Sample | Event, cause: string) => void): Promise<void>;
  close?(): Promise<void>;
}

export interface Batch {
  samples: readonly Sample[];
  events: readonly Event[];
}

export interface Event {
  message_id: string;
  event_type: string;
  generated: number;
  traits: ({ name: string } & (
    | { type: "text"; value: string }
    | { type: "int" | "float" | "datetime"; value: number }
  ))[];
  raw: Record<string, unknown>;
}
