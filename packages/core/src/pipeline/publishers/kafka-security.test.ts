import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { createServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { NEEDS } from "../../../../../scripts/lib/needs.mjs";
import { loopbackCertificate } from "../../../test/certificate.ts";
import { scratchFolder } from "../../../test/fixtures.ts";
import { mockKafka, publisherForTest, sampleOf } from "../../../test/publishers.ts";

const [SASL_HANDSHAKE, API_VERSIONS, SASL_AUTHENTICATE] = [17, 18, 36];

const int = (bytes, value) => Buffer.from(value.toString(16).padStart(2 * bytes, "0"), "hex");
const text = (value) => Buffer.concat([int(2, value.length), Buffer.from(value)]);
const framed = (...parts) => Buffer.concat([int(4, Buffer.concat(parts).length), ...parts]);

function onFrames(socket, take) {
  let pending = Buffer.alloc(0);
  socket.on("error", () => {});
  socket.on("data", (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 4 && pending.length >= 4 + pending.readInt32BE()) {
      const end = 4 + pending.readInt32BE();
      take(pending.subarray(4, end));
      pending = pending.subarray(end);
    }
  });
}

/** The mock broker has neither TLS nor SASL. This stands before it, with client certificates and PLAIN. */
async function secureFront(broker, files, credentials) {
  const [cert, key] = [readFileSync(files.cert), readFileSync(files.key)];
  const behind = Number(broker.split(":")[1]);
  const addressAt = (port) => Buffer.concat([text("127.0.0.1"), int(4, port)]);
  const server = createServer({ cert, key, ca: cert, requestCert: true }, (client) => {
    const mock = connect(behind, "127.0.0.1");
    client.on("close", () => mock.destroy());
    let [api, signedIn] = [0, false];
    onFrames(client, (request) => {
      const answer = (...parts) => client.write(framed(request.subarray(4, 8), ...parts));
      api = request.readInt16BE();
      if (api === SASL_HANDSHAKE) answer(int(2, 0), int(4, 1), text("PLAIN"));
      else if (api === SASL_AUTHENTICATE) {
        signedIn = String(request).endsWith(credentials);
        answer(int(2, signedIn ? 0 : 58), text("Authentication failed"), int(4, 0));
      } else if (signedIn || api === API_VERSIONS) mock.write(framed(request));
      else client.destroy();
    });
    onFrames(mock, (reply) => {
      const at = reply.indexOf(addressAt(behind));
      if (at >= 0) addressAt(server.address().port).copy(reply, at);
      if (api !== API_VERSIONS || reply.readInt16BE(4) !== 0) return client.write(framed(reply));
      const more = [SASL_HANDSHAKE, 1, 1, SASL_AUTHENTICATE, 0, 0].map((value) => int(2, value));
      client.write(framed(reply.subarray(0, 6), int(4, reply.readInt32BE(6) + 2), ...more, reply.subarray(10)));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

test.each([
  ["kafka://u:hunter2@127.0.0.1", "needs SASL_SSL or SASL_PLAINTEXT"],
  ["kafka://127.0.0.1?security_protocol=sasl_ssl", "needs USER:PASSWORD@"],
  ["kafka://127.0.0.1?ssl_cafile=/ca", "needs SSL or SASL_SSL"],
  ["notifier://u:hunter2@127.0.0.1?driver=kafka&sasl_mechanism=GSSAPI", "SCRAM-SHA-512 for sasl_mechanism"],
  ["udp://u:hunter2@127.0.0.1", "takes no user"],
])("%s is refused", (url, cause) => {
  expect(() => publisherForTest(url)).toThrow(cause);
});

test.skipIf(!NEEDS.kafka.isMet())("kafka:// checks the broker's certificate, shows its own and signs in", async () => {
  const [{ broker, read }, files] = [await mockKafka(), loopbackCertificate(scratchFolder())];
  const front = await secureFront(broker, files, "\0orzo\0p@ss:1");
  const own = `security_protocol=SASL_SSL&ssl_client_cert_file=${files.cert}&ssl_client_key_file=${files.key}`;
  const send = (password, trust = `&ssl_cafile=${files.cert}`) =>
    publisherForTest(`kafka://orzo:${password}@${front}?${own}${trust}`)({ samples: [sampleOf()] });

  await expect(send("p%40ss:1", "")).rejects.toThrow("self-signed certificate");
  await expect(send("hunter2")).rejects.toThrow(/^Kafka at 127(?!.*hunter2).*Authentication failed/);
  await send("p%40ss:1");
  expect(read("ceilometer")).toMatchObject([{ counter_name: "cpu" }]);
});
