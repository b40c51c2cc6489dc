import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** Stands before a server. `intercept` sees each request first, and may give a status to answer with instead. */
export async function relayTo(target: string) {
  const relay = { url: "", intercept: (_request): unknown => undefined };
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = await text(request);
    const status = await relay.intercept({ url, headers, body });
    if (status === "reset") return void request.socket.destroy();
    if (typeof status === "number") return void response.writeHead(status).end();
    const { host, connection, ...passed } = headers;
    const reply = await fetch(target + url, { method, headers: passed, body: body || undefined });
    const link = reply.headers.get("link");
    response.writeHead(reply.status, link ? { link } : {}).end(await reply.text());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  relay.url = `http://127.0.0.1:${server.address().port}`;
  return relay;
}
