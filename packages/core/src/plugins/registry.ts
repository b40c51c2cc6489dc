import { type Logger, messageOf } from "../base/index.ts";
import { Disabled, disable } from "../polling/pollster.ts";
import type { Parts, Plugin, PluginParts } from "./plugin.ts";

/** The plugins of this process, and what they add. */
export class Plugins {
  private constructor(private readonly loaded: { name: string; parts: PluginParts }[]) {}

  static async load({ builtIn, log }: { builtIn: readonly Plugin[]; log: Logger }): Promise<Plugins> {
    const loaded = [];
    for (const plugin of builtIn) {
      try {
        loaded.push({ name: plugin.name, parts: await plugin.setup({ options: {}, log, disable }) });
      } catch (error) {
        if (!(error instanceof Disabled)) log.error({ plugin: plugin.name }, messageOf(error));
      }
    }
    return new Plugins(loaded);
  }

  /** Those of the built-in plugins come first. */
  all<Kind extends keyof Parts>(kind: Kind): Parts[Kind][] {
    return this.loaded.flatMap(({ parts }) => (parts[kind] ?? []) as readonly Parts[Kind][]);
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.loaded.map(async ({ parts }) => parts.close?.()));
  }
}
