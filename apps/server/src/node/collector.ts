import { once } from "node:events";
import { type Core, OrzoError } from "@orzo/core";
import { parseTransportUrl } from "@orzo/core/amqp";
import { collectFromBus, DatagramCollector } from "@orzo/core/collector";
import { bury } from "@orzo/core/notifications";
import type { Intake } from "@orzo/core/pipeline";
import { type Settings, settingsSchema } from "../config/schema.ts";
import { listenUdp } from "./udp.ts";

type Stop = () => Promise<void>;

function secretFor(source: string, settings: Settings, { log }: Core): string {
  const secret = settings["publisher.telemetry_secret"];
  if (secret === settingsSchema.shape["publisher.telemetry_secret"].parse(undefined)) {
    log.warn(
      {},
      `Whoever can reach ${source} can forge samples: publisher.telemetry_secret is the default, which is public`,
    );
  }
  return secret;
}

/** Does nothing unless `collector.queues` names some. Returns what stops it. */
export function startBusCollector(core: Core, settings: Settings, intake: Intake): Stop {
  const [queues, url] = [settings["collector.queues"], settings["messaging.transport_url"]];
  if (queues.length === 0) return async () => {};
  if (!url) throw new OrzoError("invalid", "messaging.transport_url is required with collector.queues");
  const consumer = collectFromBus({
    transport: parseTransportUrl(url),
    queues,
    secret: secretFor("the collector's queues", settings, core),
    intake,
    bury: (messages) => bury(core, messages, settings["notifications.max_dead_letters"]),
    stage: core.flow.stage("collector AMQP"),
    log: core.log,
  });
  return () => consumer.stop();
}

/** Does nothing unless `collector.udp_address` is set. Returns what stops it, after handing over what is waiting. */
export async function startUdpCollector(core: Core, settings: Settings, intake: Intake): Promise<Stop> {
  const [host, port] = [settings["collector.udp_address"], settings["collector.udp_port"]];
  if (!host) return async () => {};
  const stage = core.flow.stage("collector UDP");
  const collector = new DatagramCollector(intake, stage, secretFor("the collector's UDP port", settings, core));
  const listener = { name: "samples", host, port, settings: "collector.udp_address and collector.udp_port" };
  const socket = await listenUdp(listener, core.log);
  socket.on("message", (datagram, { address }) => collector.receive(datagram, address));
  return async () => {
    await once(socket.close(), "close");
    const lost = await collector.stop();
    if (lost > 0) throw new OrzoError("unavailable", `${lost} of the samples collected over UDP were not stored`);
  };
}
