import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { type Core, callerOf, messageOf, OrzoError } from "@orzo/core";
import { StatsdBuffer } from "@orzo/core/ingest";
import type { Settings } from "../config/schema.ts";

/** Holds a burst while the thread is busy. The kernel caps it at `net.core.rmem_max`. */
const RECEIVE_BUFFER_BYTES = 8 << 20;

async function bind(host: string, port: number): Promise<Socket> {
  const socket = createSocket({ type: isIPv6(host) ? "udp6" : "udp4", recvBufferSize: RECEIVE_BUFFER_BYTES });
  try {
    await Promise.all([once(socket, "listening"), socket.bind(port, host)]);
    return socket;
  } catch (error) {
    socket.close();
    const advice = "check statsd.host and statsd.port";
    throw new OrzoError("unavailable", `Cannot listen for statsd: ${messageOf(error)}; ${advice}`, { cause: error });
  }
}

/** Listens for statsd's datagrams. Returns what stops it, after a last flush. */
export async function startStatsd(core: Core, settings: Settings): Promise<() => Promise<void>> {
  const creator = settings["statsd.creator"];
  const caller = { ...callerOf(creator, null, ["service"]), creator };
  const buffer = new StatsdBuffer(core, caller, {
    resourceId: settings["statsd.resource_id"],
    policyName: settings["statsd.archive_policy_name"],
  });
  const socket = await bind(settings["statsd.host"], settings["statsd.port"]);
  socket.on("message", (datagram) => buffer.receive(datagram));
  socket.on("error", (error) => core.log.warn({ err: error }, "The statsd socket failed to receive"));
  const { address, port } = socket.address();
  core.log.info({ address, port }, "Listening for statsd");

  let flushing: Promise<void> | undefined;
  const timer = setInterval(() => {
    flushing ??= buffer.flush().finally(() => {
      flushing = undefined;
    });
  }, settings["statsd.flush_delay"] / 1000);

  return async () => {
    clearInterval(timer);
    await flushing;
    await once(socket.close(), "close");
    await buffer.flush();
    if (buffer.waiting > 0)
      throw new OrzoError("unavailable", `${buffer.waiting} of statsd's measures were not stored`);
  };
}
