import type { Plugins } from "@orzo/core/plugins";
import type { DynamicContext } from "@orzo/core/polling/dynamic";
import type { Settings } from "../config/schema.ts";
import { openStackOf, pollingHttpOf } from "./outbound.ts";

export const dynamicContextOf = (settings: Settings, plugins?: Plugins): DynamicContext => ({
  http: pollingHttpOf(settings),
  openStack: openStackOf(settings),
  authenticators: plugins?.all("authenticators") ?? [],
  maxBytes: settings["polling.max_response_size"],
  maxPages: settings["polling.max_pages"],
});
