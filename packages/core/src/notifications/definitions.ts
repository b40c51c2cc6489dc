import { existsSync } from "node:fs";
import { type Logger, memoized, OrzoError } from "../base/index.ts";
import { type DefinitionFile, parseYaml, WatchedFiles } from "../files/index.ts";
import { matchingGlobs, type TypeTest } from "./event-types.ts";
import { type EventDefinition, eventFileSchema, eventSchema } from "./events.ts";
import { type MeterDefinition, meterFileSchema, meterSchema } from "./meters.ts";
import type { NotificationHandler } from "./notification.ts";
import { SHIPPED_EVENTS } from "./shipped/events.ts";
import { EXISTENCE_METERS, HTTP_METERS, SHIPPED_METERS } from "./shipped/meters.ts";

export interface DefinitionSources {
  /** Files, and folders of them. */
  meterPaths: readonly string[];
  eventPaths: readonly string[];
  /** Whether Orzo's own definitions stand behind those of the files. */
  shippedMeters: boolean;
  shippedEvents: boolean;
  existenceMeters: boolean;
  /** Whether a notification that no definition matches gives no event, rather than one with the default traits. */
  dropUnmatched: boolean;
  handlers: readonly NotificationHandler[];
}

/** What applies to one event type. */
export interface Applicable {
  meters: MeterDefinition[];
  handlers: NotificationHandler[];
  event: EventDefinition | undefined;
  shippedMeters: MeterDefinition[];
  /** Where `event` is not set. */
  fallbackEvent: EventDefinition | undefined;
}

/** An empty file is more likely half-written than meant to drop its definitions. */
function documentsOf(text: string, path: string, nothing: string) {
  const documents = parseYaml(text, path);
  if (documents.length === 0) throw new OrzoError("invalid", `${path} is empty; to define nothing, write ${nothing}`);
  return documents;
}

const loadMeters = (text: string, path: string): MeterDefinition[] =>
  documentsOf(text, path, "metric: []").flatMap((document) => document.parse(meterFileSchema).metric ?? []);

const loadEvents = (text: string, path: string): EventDefinition[] =>
  documentsOf(text, path, "[]").flatMap((document) => document.parse(eventFileSchema));

function compileShipped({ shippedMeters, shippedEvents, existenceMeters, dropUnmatched }: DefinitionSources) {
  const meters = [
    ...HTTP_METERS,
    ...(shippedMeters ? SHIPPED_METERS : []),
    ...(existenceMeters ? EXISTENCE_METERS : []),
  ];
  const events = [
    ...(dropUnmatched ? [] : [{ event_type: "*", traits: {} }]),
    ...(shippedEvents ? SHIPPED_EVENTS : []),
  ];
  return {
    meters: meters.map((spec) => meterSchema.parse(spec)),
    events: events.map((spec) => eventSchema.parse(spec)),
  };
}

/** The meter and event definitions in force. */
export class Definitions {
  readonly #meterFiles: WatchedFiles<MeterDefinition[]>;
  readonly #eventFiles: WatchedFiles<EventDefinition[]>;
  /** Compiled when the first notification comes, since most nodes never see one. */
  #shipped: ReturnType<typeof compileShipped> | undefined;
  #lookUp: ((eventType: string) => Applicable) | undefined;

  /** Throws if a file is missing or broken: with no good version of it, notifications would be acknowledged and not metered. */
  constructor(
    private readonly sources: DefinitionSources,
    log: Logger,
  ) {
    const missing = [...sources.meterPaths, ...sources.eventPaths].find((path) => !existsSync(path));
    if (missing) throw new OrzoError("invalid", `Cannot read ${missing}: there is no such file or folder`);
    this.#meterFiles = new WatchedFiles(sources.meterPaths, loadMeters, log);
    this.#eventFiles = new WatchedFiles(sources.eventPaths, loadEvents, log);
    const error = this.files.find((file) => file.error)?.error;
    if (error) throw new OrzoError("invalid", error);
  }

  get files() {
    const describe = (kind: "meters" | "events", { files }: { files: DefinitionFile<unknown[]>[] }) =>
      files.map(({ path, value, error }) => ({ kind, path, definitions: value?.length ?? 0, error }));
    return [...describe("meters", this.#meterFiles), ...describe("events", this.#eventFiles)];
  }

  /** Follows the files until `close`. */
  watch(): void {
    for (const files of [this.#meterFiles, this.#eventFiles]) {
      files.watch(() => {
        this.#lookUp = undefined;
      });
    }
  }

  close(): void {
    this.#meterFiles.close();
    this.#eventFiles.close();
  }

  applicableTo(eventType: string): Applicable {
    this.#lookUp ??= this.#index();
    return this.#lookUp(eventType);
  }

  /** As in Ceilometer, a meter's name belongs to the first file that has it, and to the last definition in that file. */
  #index(): (eventType: string) => Applicable {
    this.#shipped ??= compileShipped(this.sources);
    const byName = new Map<string, MeterDefinition>();
    for (const { value = [] } of this.#meterFiles.files.toReversed()) {
      for (const meter of value) byName.set(meter.name.source, meter);
    }
    const shipped = this.#shipped;
    const shippedMeters = shipped.meters.filter(({ name }) => !byName.has(name.source));
    const events = this.#eventFiles.files.flatMap(({ value = [] }) => value);
    const handlers = this.sources.handlers.map((handler) => ({ handler, matches: matchingGlobs(handler.eventTypes) }));
    return memoized((eventType) => {
      const applies = ({ matches }: { matches: TypeTest }) => matches(eventType);
      return {
        meters: [...byName.values()].filter(applies),
        handlers: handlers.filter(applies).map(({ handler }) => handler),
        event: events.findLast(applies),
        shippedMeters: shippedMeters.filter(applies),
        fallbackEvent: shipped.events.findLast(applies),
      };
    });
  }
}
