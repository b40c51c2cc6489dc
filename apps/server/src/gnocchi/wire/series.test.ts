import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { signalOf } from "./series.ts";

test("a query is told to stop when its client goes away, also one that is pipelined behind another", async () => {
  const replies = [];
  const server = createServer((_request, raw) => replies.push(raw)).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const client = connect(server.address().port, "127.0.0.1");
  client.write("GET / HTTP/1.1\r\nhost: orzo\r\n\r\n".repeat(2));
  while (replies.length < 2) await once(server, "request");
  const signals = replies.map((raw) => signalOf({ reply: { raw } }));
  expect(signals.map(({ aborted }) => aborted)).toEqual([false, false]);

  client.destroy();
  await once(replies[0], "close");
  for (const signal of signals) expect(() => signal.throwIfAborted()).toThrow("The client closed the connection");
});
