import { once } from "node:events";
import { connect } from "node:net";
import fastify from "fastify";
import { expect, onTestFinished, test } from "vitest";
import { limitClients } from "./limits.ts";

const UPLOAD = `POST /big HTTP/1.1\r\nhost: a\r\ncontent-type: text/plain\r\ncontent-length: ${32 << 20}\r\n\r\nx`;

test.each([
  ["alone", ""],
  ["pipelined behind another request", "GET /slow HTTP/1.1\r\nhost: a\r\n\r\n"],
])("an upload that is dropped gives its room back, %s", { timeout: 30_000 }, async (_, before) => {
  const app = fastify({ forceCloseConnections: true });
  limitClients(app);
  let begun = 0;
  app.get("/slow", () => new Promise(() => {}));
  app.post("/big", { bodyLimit: 32 << 20, preParsing: async () => void begun++ }, async () => "ok");
  const url = await app.listen({ host: "127.0.0.1", port: 0 });
  onTestFinished(() => app.close());

  for (let dropped = 1; dropped <= 4; dropped++) {
    const socket = connect(app.server.address().port, "127.0.0.1");
    await once(socket, "connect");
    socket.write(before + UPLOAD);
    await expect.poll(() => begun).toBe(dropped);
    socket.resetAndDestroy();
  }
  expect((await fetch(`${url}/big`, { method: "POST", body: "x".repeat(2 << 20) })).status).toBe(200);
});
