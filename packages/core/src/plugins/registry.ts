import { realpathSync } from "node:fs";
import { type Logger, parseInput, systemClock } from "../base/index.ts";
import type { PluginStatus } from "../polling/agent/plugin-status.ts";
import { shown, shownError } from "../polling/agent/report.ts";
import { unlessAborted } from "../polling/poll.ts";
import { Disabled, disable } from "../polling/pollster.ts";
import type { PollsterSource } from "../polling/pollster-source.ts";
import { type Installed, installedIn } from "./installed.ts";
import type { Parts, Plugin, PluginParts } from "./plugin.ts";
import { currentOwner, guardParts, runAs } from "./scope.ts";
import { KINDS, partsShape, pluginShape } from "./shapes.ts";

export interface PluginOptions {
  builtIn: readonly Plugin[];
  folder?: string;
  /** Names of plugins, or of their files or packages. */
  disabled?: readonly string[];
  optionsOf?(name: string): Record<string, unknown>;
  /** The longest that one plugin may take to load, or to close. */
  timeLimitMs?: number;
  log: Logger;
}

interface Entry {
  status: PluginStatus;
  parts: PluginParts;
  /** How an installed plugin's files appear in a stack. */
  realPath?: string;
}

const BUILT_IN = "built-in";
const TIME_LIMIT_MS = 30_000;

/** The plugins of this process, and what they add. What one of them does wrong is recorded, and costs only its own parts. */
export class Plugins {
  readonly #entries: Entry[] = [];

  constructor(private readonly options: PluginOptions) {}

  /** Never rejects. */
  async load(): Promise<void> {
    const { builtIn, folder } = this.options;
    for (const plugin of builtIn) await this.#add(plugin.name, BUILT_IN, (entry) => this.#setUp(entry, plugin));
    if (!folder) return;
    try {
      for (const found of installedIn(folder)) {
        await this.#add(found.label, found.path, (entry) => this.#install(entry, found));
      }
    } catch (error) {
      await this.#add("plugins.folder", folder, () => Promise.reject(error));
    }
  }

  /** Those of the built-in plugins come first. */
  all<Kind extends keyof Parts>(kind: Kind): Parts[Kind][] {
    return this.#entries.flatMap(({ parts }) => (parts[kind] ?? []) as readonly Parts[Kind][]);
  }

  get statuses(): PluginStatus[] {
    return this.#entries.map(({ status }) => ({ ...status }));
  }

  get pollsterSource(): PollsterSource {
    const pollsters = this.#entries.flatMap(({ parts, status }) =>
      (parts.pollsters ?? []).map((pollster) => ({ pollster, origin: `plugin ${status.name}` })),
    );
    return { current: () => ({ pollsters, errors: [] }), watch() {}, close() {} };
  }

  /** For an error that nothing caught. Returns whether it was an installed plugin's, and so need not end the process. */
  absorb(error: unknown): boolean {
    const stack = error instanceof Error ? String(error.stack) : "";
    const entry =
      this.#entries.find((entry) => entry === currentOwner()) ??
      this.#entries.find(({ realPath }) => realPath && stack.includes(realPath));
    if (entry) this.#fail(entry, error, "A plugin threw an error");
    return entry !== undefined;
  }

  async close(): Promise<void> {
    const closeOne = (entry: Entry) =>
      this.#inTime(async () => entry.parts.close?.()).catch((error) =>
        this.#fail(entry, error, "A plugin did not close"),
      );
    await Promise.all(this.#entries.map(closeOne));
  }

  async #add(name: string, origin: string, partsOf: (entry: Entry) => Promise<PluginParts>): Promise<void> {
    const entry: Entry = { status: { name, origin, state: "ok", reason: null, adds: [], lastError: null }, parts: {} };
    this.#entries.push(entry);
    try {
      this.#requireEnabled(name);
      entry.parts = await partsOf(entry);
      entry.status.adds = KINDS.filter((kind) => entry.parts[kind]?.length);
    } catch (error) {
      if (error instanceof Disabled) Object.assign(entry.status, { state: "disabled", reason: shown(error.message) });
      else this.#fail(entry, error, "A plugin did not load");
    }
  }

  #install(entry: Entry, { path, load }: Installed): Promise<PluginParts> {
    entry.realPath = realpathSync(path);
    const install = async () => {
      const plugin = (await load()) as Plugin;
      const { name } = parseInput(pluginShape, plugin);
      const first = this.#entries.find((other) => other !== entry && other.status.name === name);
      if (first) throw new Error(`The name ${name} is taken by ${first.status.origin}`);
      entry.status.name = name;
      this.#requireEnabled(name);
      const parts = await this.#setUp(entry, plugin);
      parseInput(partsShape, parts);
      return guardParts(entry, parts);
    };
    return this.#inTime(() => runAs(entry, install));
  }

  async #setUp({ status: { name } }: Entry, plugin: Plugin): Promise<PluginParts> {
    const { log, optionsOf } = this.options;
    const line = (level: keyof Logger): Logger["info"] => {
      return (fields, message) => log[level]({ ...fields, plugin: name }, message);
    };
    const own = { debug: line("debug"), info: line("info"), warn: line("warn"), error: line("error") };
    return plugin.setup({ options: optionsOf?.(name) ?? {}, log: own, disable });
  }

  #requireEnabled(name: string): void {
    if (this.options.disabled?.includes(name)) disable("It is listed in plugins.disabled");
  }

  async #inTime<Result>(work: () => Promise<Result>): Promise<Result> {
    const { timeLimitMs = TIME_LIMIT_MS } = this.options;
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(new Error(`No answer in ${timeLimitMs / 1000} s`)), timeLimitMs);
    return unlessAborted(controller.signal, work()).finally(() => clearTimeout(timer));
  }

  #fail({ status }: Entry, error: unknown, what: string): void {
    const message = shownError(error);
    if (message !== status.lastError?.message) this.options.log.error({ plugin: status.name, reason: message }, what);
    Object.assign(status, { state: "failing", lastError: { message, at: systemClock() } });
  }
}
