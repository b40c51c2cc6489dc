import { once } from "node:events";
import { type AddressInfo, isIPv6, type Socket } from "node:net";
import { Server as TlsServer } from "node:tls";
import { messageOf, OrzoError } from "@orzo/core";
import type { FastifyInstance } from "fastify";
import { whenEnded } from "./ending.ts";

export interface Listener {
  url: string;
  /** Takes no more requests, and answers those under way. */
  close(): Promise<void>;
}

/** How long a slow client may hold up a shutdown. */
const DRAIN_LIMIT_MS = 20_000;

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: "the port is in use; stop what holds it, or choose another with --port",
  EACCES: "this user may not open that port; choose another with --port",
  EADDRNOTAVAIL: "this machine has no such address; check --host",
  ENOTFOUND: "the name does not resolve; check --host",
};

export async function listen(app: FastifyInstance, host: string, port: number): Promise<Listener> {
  const { server } = app;
  const hostInUrl = isIPv6(host) ? `[${host}]` : host;
  const scheme = server instanceof TlsServer ? "https" : "http";
  await app.ready();
  try {
    // Not app.listen(), which opens further servers for "localhost" that would go undrained.
    await once(server.listen({ host, port }), "listening");
  } catch (error) {
    const reason = LISTEN_FAILURES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new OrzoError("unavailable", `Cannot listen on ${hostInUrl}:${port}: ${reason}`, { cause: error });
  }

  // Node would wait for kept-alive connections, and for those that a browser opened and never used.
  // These are the bare sockets, since closeAllConnections() misses those that are still to finish a TLS handshake.
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
  });
  const hangUp = () => {
    for (const socket of sockets) socket.destroy();
  };
  let underWay = 0;
  const hangUpIfDrained = () => {
    if (underWay === 0 && !server.listening) hangUp();
  };
  server.on("request", (_request, response) => {
    underWay++;
    whenEnded(response, () => {
      underWay--;
      hangUpIfDrained();
    });
  });

  return {
    url: `${scheme}://${hostInUrl}:${(server.address() as AddressInfo).port}`,
    async close() {
      const limit = setTimeout(hangUp, DRAIN_LIMIT_MS);
      const closed = once(server.close(), "close");
      hangUpIfDrained();
      await Promise.all([closed, app.close()]);
      clearTimeout(limit);
    },
  };
}
