import type { Sealer } from "../access/sealer.ts";
import {
  callerOf,
  concatenated,
  DAY,
  isOutage,
  type Micros,
  messageOf,
  OrzoError,
  slices,
  untilGathered,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { explainDatabaseError } from "../indexer/database.ts";
import { HttpClient } from "../net/index.ts";
import type { OpenStackSession } from "../openstack/index.ts";
import { type CommitParts, commit, type EventHook } from "./commit.ts";
import { Configuration } from "./config/configuration.ts";
import { keepAccountsApart } from "./config/destinations.ts";
import { KINDS, type PipelineKind } from "./config/shipped.ts";
import { describeEvent } from "./event.ts";
import { Housekeeping } from "./housekeeping.ts";
import type { Batch, Intake } from "./intake.ts";
import { Outbox } from "./outbox/outbox.ts";
import { OutboxFull } from "./outbox/sender.ts";
import type { PublisherFactory } from "./publisher.ts";
import { INTAKE_STAGE, type Routes } from "./routing.ts";
import { describeSample } from "./sample.ts";
import { type StoreOptions, StoreTargets } from "./store/targets.ts";
import type { TransformerFactory } from "./transformer.ts";
import { type DueState, dueStates } from "./transformer-states.ts";
import { BUILT_IN_TRANSFORMERS } from "./transformers/index.ts";

export interface PipelineOptions extends StoreOptions {
  /** Of the resources and metrics that samples make. */
  creator: string;
  /** Stays the same over a restart. */
  nodeId: string;
  /** For the credentials in saved pipelines. */
  sealer: Sealer;
  /** Without its file, a kind's pipelines are those saved in the indexer, or else the shipped ones. */
  files?: Partial<Record<PipelineKind, string>>;
  publishers?: readonly PublisherFactory[];
  /** Beside the built-in ones. */
  transformers?: readonly TransformerFactory[];
  /** For a remote store. */
  http?: HttpClient;
  openStack?: OpenStackSession;
  /** For how long a `message_id` is known again. */
  redeliveryWindow?: Micros;
  /** The most samples and events that wait for one outside publisher. */
  outboxLimit?: number;
  /** The first pause after an outside publisher's failure. */
  retryDelay?: Micros;
}

interface Offer {
  batch: Batch;
  due: readonly DueState[];
  resolve(): void;
  reject(error: unknown): void;
}

/** A commit takes no further offer once it has this many samples and events. */
const GROUP_ITEMS = 20_000;
const MAX_WAITING_ITEMS = 1_000_000;
const TICK_MS = 2000;

const sizeOf = ({ samples, events }: Batch): number => samples.length + events.length;
const isHopeless = (error: unknown): boolean =>
  error instanceof OrzoError && ["invalid", "too-large"].includes(error.kind);

function halvesOf({ samples, events }: Batch): Batch[] {
  const [s, e] = [Math.ceil(samples.length / 2), Math.floor(events.length / 2)];
  return [
    { samples: samples.slice(0, s), events: events.slice(0, e) },
    { samples: samples.slice(s), events: events.slice(e) },
  ];
}

/** Takes samples and events from every source of a node, through the transformers, to the publishers. */
export class Pipeline implements Intake {
  readonly eventHooks = new Set<EventHook>();
  readonly configurations: Record<PipelineKind, Configuration>;
  readonly stores: StoreTargets;
  readonly outbox: Outbox;
  readonly creator: string;
  readonly #parts: CommitParts;
  readonly #housekeeping: Housekeeping;
  readonly #waiting: Offer[] = [];
  #waitingItems = 0;
  #draining: Promise<void> | undefined;
  #ticking: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  private constructor(
    readonly core: Core,
    options: PipelineOptions,
  ) {
    const { creator, nodeId, files = {}, publishers = [], http = new HttpClient(), openStack, retryDelay } = options;
    const { log } = core;
    this.creator = creator;
    this.stores = new StoreTargets(options, log);
    const transformers = [...BUILT_IN_TRANSFORMERS, ...(options.transformers ?? [])];
    const parts = { stores: this.stores, publishers, transformers, http, openStack, log };
    this.configurations = {
      samples: new Configuration(core, "samples", files.samples, parts, options.sealer),
      events: new Configuration(core, "events", files.events, parts, options.sealer),
    };
    this.outbox = new Outbox(core, { nodeId, outboxLimit: options.outboxLimit ?? 5_000_000, retryDelay });
    const caller = { ...callerOf(creator, null, ["admin"]), creator };
    this.#parts = { core, caller, outbox: this.outbox, eventHooks: this.eventHooks };
    this.#housekeeping = new Housekeeping(core, this.outbox, options.redeliveryWindow ?? DAY);
  }

  /** Throws if a file is missing or broken. It takes batches at once; `start` sets its timed work going. */
  static async open(core: Core, options: PipelineOptions): Promise<Pipeline> {
    const pipeline = new Pipeline(core, options);
    // So that a faulty file of resource definitions stops the start too.
    pipeline.stores.open({});
    for (const kind of KINDS) await pipeline.configurations[kind].refresh();
    return pipeline;
  }

  /** Throws `unavailable` while this node can't load the saved pipelines. */
  get routes(): Routes {
    const routesOf = (kind: PipelineKind) => {
      const { routes, error } = this.configurations[kind].inForce;
      if (routes) return routes;
      throw new OrzoError("unavailable", `No pipeline is in force: ${error}`, { retryAfterSeconds: 30 });
    };
    const [samples, events] = [routesOf("samples"), routesOf("events")];
    keepAccountsApart([...samples, ...events].flatMap((route) => route.destinations));
    return { samples, events };
  }

  /** Batches that come while one is being stored share the next commit. */
  accept(batch: Batch): Promise<void> {
    return sizeOf(batch) === 0 ? Promise.resolve() : this.#offer(batch, []);
  }

  start(): void {
    const tick = () => {
      this.#ticking ??= this.tick()
        .catch((error) =>
          this.core.log[isOutage(explainDatabaseError(error)) ? "debug" : "warn"](
            {},
            `Pipeline upkeep failed: ${messageOf(error)}`,
          ),
        )
        .finally(() => {
          this.#ticking = undefined;
        });
    };
    this.#timer = setInterval(tick, TICK_MS).unref();
    tick();
  }

  /** Reloads what has changed, looks after the outbox, flushes what is due and deletes what has expired. */
  async tick(): Promise<void> {
    this.stores.refresh();
    for (const kind of KINDS) await this.configurations[kind].refresh();
    const { samples, events } = this.routes;
    const destinations = [...samples, ...events].flatMap((route) => route.destinations);
    await this.outbox.serve(destinations.filter((destination) => destination.kind === "outside"));
    await this.#housekeeping.run();

    const links = samples.flatMap((route) => route.links).filter(({ transformer }) => transformer.flush);
    const keys = links.map(({ key }) => key);
    const due = await dueStates(this.core.database, keys, this.core.clock());
    if (due.length > 0 && !this.#stopped) await this.#offer({ samples: [], events: [] }, due);
  }

  /** Finishes what was offered. What transformers hold and what publishers have yet to take stays in the indexer. */
  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#timer);
    await this.#ticking;
    await this.#draining;
    await this.outbox.stop();
  }

  #offer(batch: Batch, due: readonly DueState[]): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#stopped || this.#waitingItems >= MAX_WAITING_ITEMS) {
        const message = this.#stopped ? "This node is stopping" : "Too many samples are waiting to be stored";
        throw new OrzoError("unavailable", message, { retryAfterSeconds: 5 });
      }
      this.#waiting.push({ batch, due, resolve, reject });
      this.#waitingItems += sizeOf(batch);
      this.#draining ??= this.#drain();
    });
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await untilGathered(this.#waiting);
      let [count, items] = [0, 0];
      while (count < this.#waiting.length && items < GROUP_ITEMS) items += sizeOf(this.#waiting[count++].batch);
      await this.#settle(this.#waiting.splice(0, count));
      this.#waitingItems -= items;
    }
    this.#draining = undefined;
  }

  async #settle(group: Offer[]): Promise<void> {
    const batch = {
      samples: concatenated(group, (it) => it.batch.samples),
      events: concatenated(group, (it) => it.batch.events),
    };
    try {
      await this.#commit(
        batch,
        group.flatMap((it) => it.due),
      );
      for (const offer of group) offer.resolve();
    } catch (thrown) {
      const error = explainDatabaseError(thrown);
      const concernsAll = isOutage(error) && !(error instanceof OutboxFull);
      if (group.length === 1 || concernsAll) for (const offer of group) offer.reject(error);
      // What is wrong with one offer must not fail the others.
      else for (const half of slices(group, Math.ceil(group.length / 2))) await this.#settle(half);
    }
  }

  /** A sample or event that can never be stored is found by halving, and costs only itself. */
  async #commit(batch: Batch, due: readonly DueState[]): Promise<void> {
    try {
      await commit(this.#parts, this.routes, batch, due);
    } catch (error) {
      if (!isHopeless(error) || due.length > 0) throw error;
      if (sizeOf(batch) > 1) for (const half of halvesOf(batch)) await this.#commit(half, []);
      else {
        const stage = this.core.flow.stage(INTAKE_STAGE);
        stage.received++;
        const [about] = [...batch.samples.map(describeSample), ...batch.events.map(describeEvent)];
        stage.refuse("it cannot be stored", `${about}: ${messageOf(error)}`);
      }
    }
  }
}
