import type { Core } from "@orzo/core";
import type { Plugins } from "@orzo/core/plugins";
import type { DynamicContext } from "@orzo/core/polling/dynamic";
import { StoredPollsters } from "@orzo/core/polling/stored";
import type { Settings } from "../config/schema.ts";
import { sealerOf } from "./data-folder.ts";
import { openStackOf, pollingHttpOf } from "./outbound.ts";

export const dynamicContextOf = (settings: Settings, plugins?: Plugins): DynamicContext => ({
  http: pollingHttpOf(settings),
  openStack: openStackOf(settings),
  authenticators: plugins?.all("authenticators") ?? [],
  maxBytes: settings["polling.max_response_size"],
  maxPages: settings["polling.max_pages"],
});

export const storedPollstersOf = (core: Core, settings: Settings, plugins: Plugins): StoredPollsters =>
  new StoredPollsters(
    core,
    dynamicContextOf(settings, plugins),
    sealerOf(settings),
    settings["polling.definitions_dirs"],
  );
