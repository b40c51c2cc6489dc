import { once } from "node:events";
import { createServer, get } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { signalOf } from "./series.ts";

test("a query is told to stop when its client goes away", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const client = get({ host: "127.0.0.1", port: server.address().port }).on("error", () => {});
  const [, raw] = await once(server, "request");
  const signal = signalOf({ reply: { raw } });
  expect(signal.aborted).toBe(false);

  client.destroy();
  await once(raw, "close");
  expect(() => signal.throwIfAborted()).toThrow("The client closed the connection");
});
