// Net-SNMP's agent on a loopback port.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { daemon, eventually, freePort } from "../../../../scripts/lib/loopback.mjs";

export const COMMUNITY = "c0mmunity-s3cret";
export const AUTH_PASSWORD = "auth-s3cret";
export const PRIVACY_PASSWORD = "privacy-s3cret";

/** Each user is named after its protocols. */
const USERS = { md5: "MD5", "sha-aes128": "SHA", "sha256-aes128": "SHA-256" };

export async function startSnmpd() {
  const folder = mkdtempSync(join(tmpdir(), "orzo-snmpd-"));
  const [port, conf, log] = [await freePort(), join(folder, "agent.conf"), join(folder, "log")];
  const users = Object.entries(USERS).flatMap(([name, auth]) => [
    `createUser ${name} ${auth} ${AUTH_PASSWORD} ${name.includes("aes") ? `AES ${PRIVACY_PASSWORD}` : ""}`,
    `rouser ${name} ${name.includes("aes") ? "priv" : "auth"}`,
  ]);
  writeFileSync(conf, [`rocommunity ${COMMUNITY} 127.0.0.1`, "disk /", ...users, ""].join("\n"));
  const args = ["-f", "-C", "-c", conf, "-Lf", log, "-m", "", "-I", "-smux", `udp:127.0.0.1:${port}`];
  const kill = daemon("env", [`SNMP_PERSISTENT_DIR=${folder}`, "/usr/sbin/snmpd", ...args]);
  await eventually(() => {
    if (!readFileSync(log, "utf8").includes("NET-SNMP version")) throw new Error("snmpd has not started");
  }, 60);
  return {
    address: `127.0.0.1:${port}`,
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
