import { join } from "node:path";
import { Flow, type Logger, messageOf, OrzoError, systemClock, systemUptime } from "@orzo/core";
import { readTextFile } from "@orzo/core/files";
import { basicAuthorization, HttpClient } from "@orzo/core/net";
import { AGENT_SUFFIX, RemoteMembership, type Send, ServerLink, Spool, type Surroundings } from "@orzo/core/polling";
import { OrderedPollsters } from "@orzo/core/polling/stored";
import manifest from "../../../../package.json" with { type: "json" };
import type { Settings } from "../config/schema.ts";
import { claimDataFolder } from "./data-folder.ts";
import { dynamicContextOf } from "./dynamic-pollsters.ts";
import type { RunningNode } from "./node.ts";
import { openStackOf } from "./outbound.ts";
import { loadPlugins } from "./plugins.ts";
import { createAgent } from "./polling.ts";
import { type Stop, stopAll } from "./stops.ts";

function authorizationOf(settings: Settings): string | undefined {
  const [token, user] = [settings["agent.token"], settings["agent.user"]];
  if (token) return `Bearer ${token}`;
  return user && basicAuthorization(user, settings["agent.password"] ?? "");
}

function senderOf(settings: Settings): Send {
  const authorization = authorizationOf(settings);
  if (authorization) {
    const file = settings["agent.ca_file"];
    const http = new HttpClient({ ca: file && readTextFile(file) });
    return (request) => http.request({ ...request, sign: () => ({ authorization }) });
  }
  const session = openStackOf(settings);
  if (session) return ({ url, ...request }) => session.get(url, request);
  throw new OrzoError("invalid", "agent.url needs agent.token, agent.user or service_credentials.auth_url");
}

async function openSpool(core: Surroundings, folder: string, settings: Settings, link: ServerLink): Promise<Spool> {
  const maxBytes = settings["agent.spool_size"];
  return Spool.open(core, { folder, maxBytes, send: link.postSamples.bind(link) }).catch((cause) => {
    throw new OrzoError("unavailable", `Cannot use the spool ${folder}: ${messageOf(cause)}`, { cause });
  });
}

/** Polls for the server at `url`, with no indexer or storage. It starts whether or not the server answers. */
export async function startRemoteAgent(url: string, settings: Settings, log: Logger): Promise<RunningNode> {
  if (settings.roles.some((role) => role !== "polling")) {
    throw new OrzoError("invalid", "agent.url is for a process that only polls; add --roles polling");
  }
  const link = new ServerLink(url, senderOf(settings));
  const core = { flow: new Flow(systemClock), clock: systemClock, uptime: systemUptime, log };
  const stops: Stop[] = [];
  try {
    const folder = await claimDataFolder(settings.data_dir);
    stops.push(folder.release);
    const plugins = await loadPlugins(settings, log);
    stops.push(() => plugins.close());
    const self = { id: folder.nodeId + AGENT_SUFFIX, version: manifest.version, timeout: settings["cluster.timeout"] };
    const membership = new RemoteMembership(core, link, self);
    stops.push(() => membership.leave());
    const spool = await openSpool(core, join(folder.path, "spool"), settings, link);
    stops.push(() => spool.close());

    const ordered = new OrderedPollsters(dynamicContextOf(settings, plugins), log);
    link.follower = ordered;
    const agent = createAgent(core, settings, { plugins, peers: membership, intake: spool, ordered });
    membership.describeWith(() => {
      const own = agent.report();
      const delivery = { pending: own.pending + spool.count, deliveryError: own.deliveryError ?? spool.error };
      return { plugins: plugins.statuses, polling: { ...own, ...delivery } };
    });
    membership.join();
    stops.push(() => agent.stop());
    if (settings["polling.enabled"]) agent.start();
    return { url: null, dataFolder: folder.path, firstAdmin: null, demoUsers: [], stop: () => stopAll(stops) };
  } catch (error) {
    await stopAll(stops).catch(() => {});
    throw error;
  }
}
