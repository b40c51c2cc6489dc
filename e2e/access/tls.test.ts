import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { connect } from "node:net";
import { describe, expect, test } from "vitest";
import { loopbackCertificate } from "../../packages/core/test/certificate.ts";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";

function certificateIn(folder) {
  const { cert, key } = loopbackCertificate(folder);
  return { cert, key, ca: readFileSync(cert) };
}

const start = ({ cert, key }) =>
  orzoForTest({ settings: { "polling.enabled": false, "api.tls_cert": cert, ...(key && { "api.tls_key": key }) } });

/** Fails unless the server shows the certificate `ca`. */
async function signInCookie(orzo, ca) {
  const options = { method: "POST", ca, agent: false, headers: { "content-type": "application/json" } };
  const sent = request(`${orzo.url}/trpc/session.signIn`, options);
  const [reply] = await once(sent.end(JSON.stringify({ name: "admin", password: orzo.password })), "response");
  return reply.resume().headers["set-cookie"][0];
}

describe.skipIf(spawnSync("openssl", ["version"]).status !== 0)("TLS (openssl)", () => {
  test("serves Secure cookies, and SIGHUP takes a new certificate but not a broken one", async () => {
    const folder = scratchFolder();
    const first = certificateIn(folder);
    const orzo = await start(first);
    const hangUp = (logged) => {
      orzo.signal("SIGHUP");
      return expect.poll(() => orzo.output.stderr).toContain(logged);
    };
    writeFileSync(first.key, "half written");
    await hangUp("Kept the old TLS certificate");
    expect(await signInCookie(orzo, first.ca)).toContain("Secure");

    const second = certificateIn(folder);
    await hangUp("Reloaded the TLS certificate");
    expect(await signInCookie(orzo, second.ca)).toContain("Secure");

    // A connection that never starts its handshake doesn't hold up the stop.
    await once(
      connect(new URL(orzo.url).port, "127.0.0.1").on("error", () => {}),
      "connect",
    );
    expect((await orzo.stop()).code).toBe(0);
  });

  test("a start with the wrong files names the setting and the cause", async () => {
    const [one, other] = [certificateIn(scratchFolder()), certificateIn(scratchFolder())];
    await expect(start({ cert: one.cert })).rejects.toThrow("TLS needs both");
    await expect(start({ ...one, key: `${one.key}.gone` })).rejects.toThrow(/api.tls_key: \S+ cannot be read \(ENOENT/);
    await expect(start({ ...one, cert: one.key })).rejects.toThrow(/api.tls_cert: \S+ does not hold a PEM certificate/);
    await expect(start({ ...one, key: other.key })).rejects.toThrow("is not the key of the first certificate");
  });
});
