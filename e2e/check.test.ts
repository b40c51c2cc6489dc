import { once } from "node:events";
import { statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runOrzo } from "./support/orzo.ts";
import { writeFiles } from "./support/plugins.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

/** A tree with a folder for each container, in which every service is at `at` and every secret has "hunter" in it. */
function siteAt(at: string) {
  const ceilometer = `[DEFAULT]
transport_url = rabbit://openstack:hunter1@${at},openstack:hunter1@${at}//
log_dir = /var/log/kolla/ceilometer
reseller_prefix = \${service_user.password}
invented = hunter2
Hunter3Key==
[service_credentials]
auth_section = service_user
interface = internalURL
[service_user]
auth_type = password
auth_url = http://${at}
username = ceilometer
password = 'hunter4 "$$HOME" \`id\` \\'
project_name = service
[oslo_messaging_rabbit]
rabbit_quorum_queue = True
[publisher]
telemetry_secret = hunter5
[event]
store_raw = info
store_raw = error
`;
  return {
    "kolla/ceilometer-central/ceilometer.conf": ceilometer,
    "kolla/ceilometer-central/polling.yaml": "sources: [{name: all, interval: 300, meters: [image.size, seats]}]",
    "kolla/ceilometer-central/pollsters.d/seats.yaml": `- {name: seats, sample_type: gauge, unit: seat, value_attribute: n, url_path: "http://${at}/"}`,
    "kolla/ceilometer-notification/ceilometer.conf": `\ufeff${ceilometer.replaceAll("\n", "\r\n")}`,
    "kolla/ceilometer-notification/pipeline.yaml": `sources: [{name: all, meters: ["*"], sinks: [out]}]
sinks: [{name: out, publishers: ["gnocchi://", "http://user:hunter6@${at}/"]}]`,
    "kolla/ceilometer-notification/event_pipeline.yaml": `sources: [{name: all, events: ["*"], sinks: [out]}]
sinks: [{name: out, publishers: ["gnocchi://", "notifier://?topic=alarm.all"]}]`,
    "kolla/gnocchi-api/gnocchi.conf": `[api]
auth_mode = keystone
max_limit = 100
[indexer]
url = mysql+pymysql://gnocchi:hunter7@${at}/gnocchi
[storage]
driver = ceph
ceph_secret = hunter8
[keystone_authtoken]
auth_url = http://${at}/v3
password = hunter9
`,
    "kolla/gnocchi-api/gnocchi.conf.d/limit.conf": "[api]\nmax_limit = 500\n",
    "kolla/aodh-api/aodh.conf": "[api]\nuser_alarm_quota = 5\n",
    "kolla/aodh-api/notes.txt": "hunter10",
  };
}

test("check accounts for every option and file, and its settings serve", async () => {
  let calls = 0;
  const server = createServer((socket) => {
    calls++;
    socket.destroy();
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const files = siteAt(`127.0.0.1:${server.address().port}`);
  const folder = writeFiles(scratchFolder(), { ...files, "kolla/nova-api/nova.conf": "not ours" });
  const [config, secrets] = ["orzo.yaml", "secrets.env"].map((name) => join(scratchFolder(), name));

  const [text, json] = await Promise.all([
    runOrzo(["check", folder, "--secrets", secrets]),
    runOrzo(["check", folder, "--json"]),
  ]);
  expect([text.code, json.code, calls]).toEqual([0, 0, 0]);
  expect(text.stdout + text.stderr + json.stdout).not.toMatch(/hunter/i);
  expect(text.stderr).toContain("[api] max_limit: As api.max_limit");
  expect(text.stdout).toContain("\napi.max_limit: 500\n");
  expect(text.stdout).toContain("\nnotifications.store_raw: [info, error]\n");
  expect(text.stdout).toContain("\n# storage.url: ceph://orzo?");

  const places = Object.entries(files).flatMap(([file, content]) =>
    file.endsWith(".conf")
      ? content.split("\n").flatMap((line, at) => (line.includes("=") ? `${file}:${at + 1}` : []))
      : file,
  );
  const judged = JSON.parse(json.stdout).findings.map(({ file, line }) => (line ? `${file}:${line}` : file));
  expect(new Set(judged)).toEqual(new Set(places));

  writeFileSync(config, text.stdout);
  expect(statSync(secrets).mode & 0o777).toBe(0o600);
  const sourcing = (then: string) => ["sh", "-c", `set -a; . "$0"; ${then}`, secrets];
  const { stdout } = await runOrzo([], { under: sourcing('printf %s "$ORZO_SERVICE_CREDENTIALS_PASSWORD"') });
  expect(stdout).toBe('hunter4 "$HOME" `id` \\');
  for (const under of [[], sourcing('exec "$@"')]) {
    const orzo = await orzoForTest({ args: ["--config", config], under });
    expect(orzo.output.stdout).toContain("Sign in with your Keystone name");
  }
});
