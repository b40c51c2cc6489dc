import { resolve } from "node:path";
import type { Core } from "@orzo/core";
import { Pipeline } from "@orzo/core/pipeline";
import type { Plugins } from "@orzo/core/plugins";
import { hostMappings } from "@orzo/core/polling";
import type { Settings } from "../config/schema.ts";
import { sealerOf } from "./data-folder.ts";
import { openStackOf, pollingHttpOf } from "./outbound.ts";

/** This node's one pipeline, which every source of samples and events feeds. */
export function openPipeline(
  core: Core,
  settings: Settings,
  node: { id: string; plugins?: Plugins } = { id: "" },
): Promise<Pipeline> {
  const pathOf = (path: string | undefined) => path && resolve(path);
  const openStack = openStackOf(settings);
  return Pipeline.open(core, {
    creator: settings["pipeline.creator"],
    nodeId: node.id,
    sealer: sealerOf(settings),
    files: { samples: pathOf(settings["pipeline.file"]), events: pathOf(settings["pipeline.event_file"]) },
    resourcesFile: pathOf(settings["pipeline.resources_file"]),
    redeliveryWindow: settings["pipeline.redelivery_window"],
    outboxLimit: settings["pipeline.outbox_limit"],
    mappings: hostMappings(settings["polling.interval"]),
    publishers: node.plugins?.all("publishers"),
    transformers: node.plugins?.all("transformers"),
    http: pollingHttpOf(settings),
    openStack,
    async findProjects(name, domain) {
      const projects = (await openStack?.projects()) ?? [];
      // The domain named "Default" has the id "default".
      return projects.filter((it) => it.name === name && it.domain_id === domain.toLowerCase()).map(({ id }) => id);
    },
  });
}
