import type { Sealer } from "../../access/sealer.ts";
import { type Logger, messageOf } from "../../base/index.ts";
import type { DynamicPollster } from "../dynamic/pollster.ts";
import type { DynamicContext } from "../dynamic/run.ts";
import type { PollsterSet, PollsterSource } from "../pollster-source.ts";
import { NO_ORDERS, type Orders, type StoredDefinition } from "./orders.ts";
import { compile, definitionIn } from "./rows.ts";
import { STORED_ORIGIN } from "./schemas.ts";

interface Loaded {
  revision: string;
  pollster?: DynamicPollster;
  error?: string;
}

/** An agent's stored definitions, and which of all its pollsters are paused or are to run now. */
export class OrderedPollsters implements PollsterSource {
  #orders = NO_ORDERS;
  #loaded = new Map<string, Loaded>();
  #onChange = () => {};

  constructor(
    private readonly context: DynamicContext,
    private readonly log: Logger,
    private readonly sealer?: Sealer,
  ) {}

  get tag(): string {
    return this.#orders.tag;
  }

  /** The same orders again retry the definitions that did not load, whose key may have come since. */
  apply(orders: Orders): void {
    const before = this.#loaded;
    this.#loaded = new Map(orders.definitions.map((row) => [row.name, this.#load(row, before.get(row.name))]));
    const isSame = orders.tag === this.tag && [...this.#loaded].every(([name, one]) => one === before.get(name));
    this.#orders = orders;
    if (!isSame) this.#onChange();
  }

  current(): PollsterSet {
    const loaded = [...this.#loaded.values()];
    const { controls } = this.#orders;
    return {
      pollsters: loaded.flatMap(({ pollster }) => (pollster ? [{ pollster, origin: STORED_ORIGIN }] : [])),
      errors: loaded.flatMap(({ error }) => (error ? [{ origin: STORED_ORIGIN, message: error }] : [])),
      paused: controls.filter(({ paused }) => paused).map(({ name }) => name),
      runRequests: new Map(controls.flatMap(({ name, runAskedAt }) => (runAskedAt ? [[name, runAskedAt]] : []))),
    };
  }

  watch(onChange: () => void): void {
    this.#onChange = onChange;
  }

  close(): void {
    this.#onChange = () => {};
  }

  #load(row: StoredDefinition, known: Loaded | undefined): Loaded {
    const { name, revision } = row;
    const same = known?.revision === revision ? known : undefined;
    if (same?.pollster) return same;
    try {
      return { revision, pollster: compile(definitionIn(row, this.sealer), this.context) };
    } catch (cause) {
      const error = `${name}: ${messageOf(cause)}`;
      if (same?.error === error) return same;
      this.log.error({ pollster: name }, error);
      return { revision, error };
    }
  }
}
