import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { type Logger, messageOf, OrzoError } from "@orzo/core";

/** Holds a burst while the thread is busy. The kernel caps it at `net.core.rmem_max`. */
const RECEIVE_BUFFER_BYTES = 8 << 20;

interface UdpListener {
  /** What it listens for. */
  name: string;
  host: string;
  port: number;
  /** The settings that give the host and the port. */
  settings: string;
}

export async function listenUdp({ name, host, port, settings }: UdpListener, log: Logger): Promise<Socket> {
  const socket = createSocket({ type: isIPv6(host) ? "udp6" : "udp4", recvBufferSize: RECEIVE_BUFFER_BYTES });
  try {
    await Promise.all([once(socket, "listening"), socket.bind(port, host)]);
  } catch (error) {
    socket.close();
    const message = `Cannot listen for ${name}: ${messageOf(error)}; check ${settings}`;
    throw new OrzoError("unavailable", message, { cause: error });
  }
  socket.on("error", (error) => log.warn({ err: error }, `The socket for ${name} failed to receive`));
  const bound = socket.address();
  log.info({ address: bound.address, port: bound.port }, `Listening for ${name}`);
  return socket;
}
