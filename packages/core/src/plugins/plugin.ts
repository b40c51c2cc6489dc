import type { Logger } from "../base/index.ts";
import type { NotificationHandler } from "../notifications/notification.ts";
import type { PublisherFactory } from "../pipeline/publisher.ts";
import type { TransformerFactory } from "../pipeline/transformer.ts";
import type { Authenticator } from "../polling/dynamic/authenticator.ts";
import type { Discovery, Pollster } from "../polling/pollster.ts";

/** What a plugin can add, by kind. */
export interface Parts {
  pollsters: Pollster;
  discoveries: Discovery;
  authenticators: Authenticator;
  notificationHandlers: NotificationHandler;
  transformers: TransformerFactory;
  publishers: PublisherFactory;
}

export type PluginParts = { [Kind in keyof Parts]?: readonly Parts[Kind][] } & {
  /** Is called at shutdown. */
  close?(): void | Promise<void>;
};

export interface PluginContext {
  /** Its own, from the settings. */
  options: Readonly<Record<string, unknown>>;
  log: Logger;
  /** Throws. The plugin adds nothing, and the reason is shown. */
  disable(reason: string): never;
}

export interface Plugin {
  name: string;
  /** Is called once, at the start of a node of any role, so it should be quick and connect to nothing. */
  setup(context: PluginContext): PluginParts | Promise<PluginParts>;
}
