import { closeCore } from "@orzo/core";
import { type Credentials, createFirstAdmin } from "@orzo/core/access";
import { eventAlarmHook } from "@orzo/core/alarms";
import { Membership } from "@orzo/core/cluster";
import { HealthRecorder } from "@orzo/core/health";
import { installDefaults } from "@orzo/core/indexer";
import type { Listener } from "@orzo/core/notifications";
import type { Logger } from "pino";
import manifest from "../../../../package.json" with { type: "json" };
import { configuredAuth } from "../auth/modes.ts";
import type { Settings } from "../config/schema.ts";
import { startDemo } from "../demo/demo.ts";
import { refuseDemoFolder, reserveDemoFolder } from "../demo/folder.ts";
import { type DemoUser, ensureDemoUsers } from "../demo/users.ts";
import { createApp } from "../http/app.ts";
import { listen } from "../http/listen.ts";
import { startCourier } from "./actions.ts";
import { alarmSiteOf, startEvaluator } from "./alarms.ts";
import { startBusCollector, startUdpCollector } from "./collector.ts";
import { openCoreWhenReady } from "./core.ts";
import { claimDataFolder } from "./data-folder.ts";
import { storedPollstersOf } from "./dynamic-pollsters.ts";
import { startMetricd } from "./metricd.ts";
import { openReceiver, startListening } from "./notifications.ts";
import { openPipeline } from "./pipeline.ts";
import { loadPlugins } from "./plugins.ts";
import { createAgent } from "./polling.ts";
import { startRemoteAgent } from "./remote-agent.ts";
import { startStatsd } from "./statsd.ts";
import { type Stop, stopAll } from "./stops.ts";

export interface RunningNode {
  /** Null without the `api` role. */
  url: string | null;
  dataFolder: string;
  /** Set on the one start that created the administrator. */
  firstAdmin: Credentials | null;
  demoUsers: DemoUser[];
  /** Finishes what was accepted. */
  stop(): Promise<void>;
}

/** Starts this process's roles. If that fails, whatever had started is stopped again. */
export async function startNode(settings: Settings, log: Logger, { demo = false } = {}): Promise<RunningNode> {
  const server = settings["agent.url"];
  if (server) return startRemoteAgent(server, settings, log);
  const { roles } = settings;
  const stops: Stop[] = [];
  try {
    if (demo) reserveDemoFolder(settings);
    else refuseDemoFolder(settings);
    const folder = await claimDataFolder(settings.data_dir);
    stops.push(folder.release);
    const core = await openCoreWhenReady(settings, log);
    stops.push(() => closeCore(core));
    await installDefaults(core, { defaultPolicies: settings["archive.default_policies"] });
    const plugins = await loadPlugins(settings, log);
    stops.push(() => plugins.close());
    const alarms = alarmSiteOf(core, settings);
    const pipeline = await openPipeline(core, settings, { id: folder.nodeId, plugins });
    stops.push(() => pipeline.stop());
    // On every node, since any may take an event.
    pipeline.eventHooks.add(eventAlarmHook(core));
    pipeline.start();
    const receiver = openReceiver(core, settings, plugins, pipeline);
    stops.push(() => receiver.converter.definitions.close());
    const pollsters = storedPollstersOf(core, settings, plugins);
    stops.push(pollsters.stop);
    if (roles.includes("api") || roles.includes("polling")) await pollsters.start();

    const local = settings["auth.mode"] === "local";
    const app =
      roles.includes("api") &&
      (await createApp({
        core,
        auth: configuredAuth(core, settings),
        settings,
        log,
        pipeline,
        pollsters,
        receiver,
        alarms,
        simulated: demo,
      }));
    const listener = app ? await listen(app, settings["api.host"], settings["api.port"]) : null;

    const membership = new Membership(core, { id: folder.nodeId, roles, version: manifest.version });
    const polls = roles.includes("polling") && settings["polling.enabled"];
    const agent = polls
      ? createAgent(core, settings, { plugins, peers: membership, intake: pipeline, ordered: pollsters.source })
      : undefined;
    let bus: Listener | undefined;
    const notifications = () => ({ brokers: bus?.brokers() ?? [], files: receiver.converter.definitions.files });
    membership.describeWith(() => ({
      notifications: notifications(),
      plugins: plugins.statuses,
      polling: agent?.report(),
    }));
    stops.push(() => membership.leave());
    await membership.join();

    // The writers stop before metricd, so that its last fold takes all that they wrote.
    if (roles.includes("metricd")) stops.push(startMetricd(core, membership, settings));
    if (roles.includes("alarms")) stops.push(startCourier(core, settings));
    if (listener) stops.push(listener.close);
    if (listener && settings["statsd.enabled"]) stops.push(await startStatsd(core, settings));
    stops.push(() => agent?.stop());
    agent?.start();
    stops.push(() => bus?.stop());
    if (roles.includes("notifications")) bus = startListening(receiver, settings);
    if (roles.includes("collector")) {
      stops.push(startBusCollector(core, settings, pipeline));
      stops.push(await startUdpCollector(core, settings, pipeline));
    }

    const recorder = new HealthRecorder(core, { nodeId: folder.nodeId, interval: settings["health.interval"] });
    recorder.start();
    stops.push(() => recorder.stop());
    if (demo) stops.push(await startDemo(alarms, receiver, folder.path));
    // After the demo, which evaluates its alarms over its past.
    if (roles.includes("alarms")) stops.push(startEvaluator(alarms, membership, settings));

    // Last, since a start that failed after this would lose the password.
    const demoUsers = listener && local && demo ? await ensureDemoUsers(core) : [];
    const firstAdmin = listener && local ? await createFirstAdmin(core) : null;
    return { url: listener?.url ?? null, dataFolder: folder.path, firstAdmin, demoUsers, stop: () => stopAll(stops) };
  } catch (error) {
    await stopAll(stops).catch(() => {});
    throw error;
  }
}
