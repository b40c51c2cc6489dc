import { once } from "node:events";
import { type Core, callerOf, OrzoError } from "@orzo/core";
import { StatsdBuffer } from "@orzo/core/ingest";
import type { Settings } from "../config/schema.ts";
import { listenUdp } from "./udp.ts";

/** Listens for statsd's datagrams. Returns what stops it, after a last flush. */
export async function startStatsd(core: Core, settings: Settings): Promise<() => Promise<void>> {
  const creator = settings["statsd.creator"];
  const caller = { ...callerOf(creator, null, ["service"]), creator };
  const buffer = new StatsdBuffer(core, caller, {
    resourceId: settings["statsd.resource_id"],
    policyName: settings["statsd.archive_policy_name"],
  });
  const address = { host: settings["statsd.host"], port: settings["statsd.port"] };
  const socket = await listenUdp({ name: "statsd", ...address, settings: "statsd.host and statsd.port" }, core.log);
  socket.on("message", (datagram) => buffer.receive(datagram));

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
