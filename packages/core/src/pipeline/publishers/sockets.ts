import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { connect, type Socket } from "node:net";
import type { Publisher } from "../publisher.ts";
import { DEFAULT_UDP_PORT, packMessage, sampleMessage } from "../wire/index.ts";
import { thoseThatFit, withDeadline } from "./sending.ts";
import type { PublisherSettings } from "./settings.ts";
import type { Address, PublisherUrl } from "./url.ts";

const MAX_DATAGRAM_BYTES = 65_507;

async function sendDatagrams(
  { host, port }: Address,
  datagrams: { body: Buffer }[],
  signal: AbortSignal,
): Promise<void> {
  const { address, family } = await lookup(host);
  const socket = createSocket(family === 6 ? "udp6" : "udp4");
  try {
    for (const { body } of datagrams) {
      signal.throwIfAborted();
      await new Promise<void>((resolve, reject) => {
        socket.removeAllListeners("error").on("error", reject);
        socket.send(body, port, address, (error) => (error ? reject(error) : resolve()));
      });
    }
  } finally {
    socket.close();
  }
}

/** One datagram of MessagePack for each sample. */
export function udpPublisher(url: PublisherUrl, { secret }: PublisherSettings): Publisher {
  const address = url.address(DEFAULT_UDP_PORT);
  const timeout = url.takeTimeout();
  return {
    async publish({ samples }, signal, refuse) {
      const all = samples.map((sample) => ({ items: [sample], body: packMessage(sampleMessage(sample, secret)) }));
      const datagrams = thoseThatFit(all, MAX_DATAGRAM_BYTES, refuse);
      await withDeadline(timeout, signal, (attempt) => sendDatagrams(address, datagrams, attempt));
    },
  };
}

function framed(message: Buffer): Buffer[] {
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(message.length));
  return [length, message];
}

/** Over one connection, each sample's MessagePack after its length in 8 bytes, the lowest first. */
export function tcpPublisher(url: PublisherUrl, { secret, hostName }: PublisherSettings): Publisher {
  const address = url.address(DEFAULT_UDP_PORT);
  const timeout = url.takeTimeout();
  let kept: Socket | undefined;

  function open(): Socket {
    const socket = connect({ ...address, keepAlive: true, keepAliveInitialDelay: 30_000 });
    // Reading is how the other end's close is noticed before the next write.
    return socket.on("error", () => {}).resume();
  }

  function write(bytes: Buffer, signal: AbortSignal): Promise<void> {
    const socket = kept?.writable ? kept : open();
    kept = socket;
    signal.addEventListener("abort", () => socket.destroy());
    return new Promise((resolve, reject) => {
      socket.write(bytes, (error) => (error ? reject(socket.errored ?? error) : resolve()));
    });
  }

  return {
    async publish(batch, signal) {
      const messages = batch.samples.map((sample) => sampleMessage(sample, secret, { publisher_id: hostName }));
      const bytes = Buffer.concat(messages.map(packMessage).flatMap(framed));
      await withDeadline(timeout, signal, (attempt) => write(bytes, attempt));
    },
    async close() {
      kept?.end().unref();
    },
  };
}
