import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** Takes callbacks on loopback for one test. `answer` gives a status, or `[status, headers, body]`, and may wait. */
export async function startReceiver(answer = () => 200, tls = undefined) {
  const receiver = { calls: [], answer };
  const server = (tls ? https : http).createServer({ ...tls }, async (request, reply) => {
    const body = await json(request).catch(() => null);
    if (!body) return;
    const call = { path: request.url, headers: request.headers, body };
    receiver.calls.push(call);
    const [status, headers, text] = [await receiver.answer(call)].flat();
    call.status = status;
    reply.writeHead(status, headers).end(text);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  return Object.assign(receiver, { port, url: `${tls ? "https" : "http"}://127.0.0.1:${port}` });
}
