import type { Logger } from "@orzo/core";
import type { Intake } from "@orzo/core/pipeline";
import type { Plugins } from "@orzo/core/plugins";
import { Agent, type Peers, PollingFile, type PollsterSource, type Surroundings } from "@orzo/core/polling";
import { DefinitionFolders } from "@orzo/core/polling/dynamic";
import type { Settings } from "../config/schema.ts";
import { dynamicContextOf } from "./dynamic-pollsters.ts";

/** Of two pollsters with one name, the earlier source's counts. */
function pollsterSourcesOf(settings: Settings, plugins: Plugins, log: Logger): PollsterSource[] {
  const folders = new DefinitionFolders(settings["polling.definitions_dirs"], dynamicContextOf(settings, plugins), log);
  return [plugins.pollsterSource, folders];
}

function pollingFileOf(settings: Settings, log: Logger): PollingFile {
  const named = settings["polling.file"];
  if (named) return new PollingFile({ polling: named, required: true }, log);
  return new PollingFile({ polling: "polling.yaml", pipeline: settings["pipeline.file"] }, log);
}

interface AgentParts {
  plugins: Plugins;
  peers: Peers;
  intake: Intake;
  /** What administrators have stored and asked for. */
  ordered: PollsterSource;
}

/** The same on a node and on a remote agent. */
export function createAgent(
  core: Surroundings,
  settings: Settings,
  { plugins, peers, intake, ordered }: AgentParts,
): Agent {
  return new Agent(core, {
    settings: {
      namespaces: settings["polling.namespaces"],
      pollsterList: settings["polling.pollster_list"],
      groupPrefix: settings["polling.partitioning_group_prefix"] ?? "",
      defaultInterval: settings["polling.default_interval"],
      shuffle: settings["polling.shuffle"],
      timeout: settings["polling.timeout"],
      concurrency: settings["polling.concurrency"],
      maxPending: settings["polling.max_pending"],
    },
    file: pollingFileOf(settings, core.log),
    sources: [...pollsterSourcesOf(settings, plugins, core.log), ordered],
    discoveries: plugins.all("discoveries"),
    peers,
    intake,
  });
}
