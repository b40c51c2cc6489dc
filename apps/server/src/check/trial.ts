// Loads YAML files as a node would, on a throw-away indexer. Nothing is started, so nothing is contacted.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { closeCore, type Logger, openCore } from "@orzo/core";
import { Plugins } from "@orzo/core/plugins";
import { PollingFile } from "@orzo/core/polling";
import { DefinitionFolders } from "@orzo/core/polling/dynamic";
import { settingsSchema } from "../config/schema.ts";
import { coreOptionsOf } from "../node/core.ts";
import { dynamicContextOf } from "../node/dynamic-pollsters.ts";
import { converterOf } from "../node/notifications.ts";
import { openPipeline } from "../node/pipeline.ts";
import { builtInPlugins } from "../node/plugins.ts";
import type { Key, Plan, Value } from "./plan.ts";

const silent: Logger = { debug() {}, info() {}, warn() {}, error() {} };

/** Without these, pollsters turn themselves off before they have named their meters. None of them is run. */
const EVERY_POLLSTER = {
  "libvirt.uri": "test:///default",
  "ipmi.arguments": "-I open",
  "service_credentials.auth_url": "http://keystone.invalid",
  "service_credentials.application_credential_id": "unused",
  "service_credentials.application_credential_secret": "unused",
  "rgw_admin_credentials.access_key": "unused",
  "rgw_admin_credentials.secret_key": "unused",
};

export type Trial = Awaited<ReturnType<typeof openTrial>>;

/** Each loader throws what would stop a node. */
export async function openTrial(plan: Plan) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-check-"));
  const settingsWith = (more: Partial<Record<Key, Value>> = {}) =>
    settingsSchema.parse({ ...Object.fromEntries([...plan.settings, ...plan.withheld]), data_dir: folder, ...more });
  const plugins = new Plugins({
    builtIn: builtInPlugins(settingsWith(EVERY_POLLSTER)),
    disabled: [],
    optionsOf: () => ({}),
    log: silent,
  });
  await plugins.load();
  const core = await openCore(coreOptionsOf(settingsWith(), silent));

  return {
    /** Returns where the pipelines of that file send to. */
    async loadPipelines(key: Key, file: string) {
      const pipeline = await openPipeline(core, settingsWith({ [key]: file }), { id: "check", plugins });
      const routes = pipeline.routes[key === "pipeline.event_file" ? "events" : "samples"];
      await pipeline.stop();
      return routes.flatMap(({ destinations }) => destinations);
    },

    loadDefinitions(key: Key, file: string): void {
      converterOf(settingsWith({ [key]: [file] }), plugins, silent);
    },

    loadPollsters(file: string) {
      const warnings: string[] = [];
      const log = { ...silent, warn: (_fields: unknown, message: string) => warnings.push(message) };
      const { pollsters, errors } = new DefinitionFolders(
        [file],
        dynamicContextOf(settingsWith(), plugins),
        log,
      ).current();
      return {
        meters: pollsters.map(({ pollster }) => pollster.name),
        errors: errors.map(({ message }) => message),
        warnings,
      };
    },

    loadPolling(file: string): void {
      const [error] = new PollingFile({ polling: file, required: true }, silent).current().errors;
      if (error) throw new Error(error.message);
    },

    builtInMeters: plugins.all("pollsters").flatMap(({ name, meters }) => meters ?? name),

    async close() {
      await plugins.close();
      await closeCore(core);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
