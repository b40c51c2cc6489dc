import { join } from "node:path";
import { expect, test } from "vitest";
import { writeFiles } from "../../../../e2e/support/plugins.ts";
import { scratchFolder } from "../../../../packages/core/test/fixtures.ts";
import { checkFolder } from "./check.ts";
import { findingsOf } from "./print.ts";

async function check(files: Record<string, string>) {
  const { root, plan } = await checkFolder(writeFiles(scratchFolder(), files));
  const [settings, withheld, suggested] = [plan.settings, plan.withheld, plan.suggested].map(Object.fromEntries);
  const lines = findingsOf(plan, root).map(
    ({ verdict, file, option, note }) => `${verdict} ${option ?? file}: ${note}`,
  );
  return { root, settings, withheld, suggested, lines, steps: plan.steps.join("\n") };
}

test("an old site's options carry over under their old names", async () => {
  const { settings, withheld } = await check({
    "ceilometer.conf": `[DEFAULT]
metering_secret =
rabbit_hosts = one, two:5673
rabbit_password = p@ss/word
os_region_name = north
[service_credentials]
os_auth_url = http://keystone.invalid:5000/v2.0/
os_username = meter
os_password = secret
os_tenant_name = service
[database]
time_to_live = -1`,
    "gnocchi.conf": "[keystone_authtoken]\nidentity_uri = http://keystone.invalid:35357",
    "api-paste.ini": "[pipeline:main]\npipeline = keystone_authtoken gnocchi",
  });
  expect(settings).toMatchObject({
    "auth.mode": "keystone",
    "keystone.url": "http://keystone.invalid:35357",
    "publisher.telemetry_secret": "",
    "service_credentials.project_name": "service",
    "service_credentials.region_name": "north",
    "expiry.samples": "never",
  });
  expect(withheld).toEqual({
    "service_credentials.auth_url": "http://keystone.invalid:5000",
    "service_credentials.password": "secret",
    "messaging.transport_url": "rabbit://guest:p%40ss%2Fword@one:5672,guest:p%40ss%2Fword@two:5673/%2F",
  });
});

test("Gnocchi's stores are never suggested, nor an open port that anyone could administer", async () => {
  const { settings, suggested, lines } = await check({
    "gnocchi.conf": `[api]
host = 0.0.0.0
max_limit = many
[indexer]
url = postgresql://gnocchi:se/cret@db.invalid/orzo
[storage]
driver = ceph
ceph_pool = orzo
[incoming]
driver = redis
redis_url = redis://:secret@redis.invalid:6380?db=1`,
  });
  expect(settings).toEqual({ "auth.mode": "basic" });
  expect(suggested).toEqual({
    "indexer.url": "postgresql://orzo:PASSWORD@db.invalid/orzo_new",
    "storage.url": "ceph://orzo_new?conf=/etc/ceph/ceph.conf&user=orzo",
    "incoming.url": "redis://:PASSWORD@redis.invalid:6380?prefix=orzo:",
  });
  expect(lines).toContain("lost [api] max_limit: api.max_limit must be a whole number from 1 to 1000000");
});

test("a broken file is named with its line, and stays out of the settings", async () => {
  const { root, settings, lines, steps } = await check({
    "aodh.conf": "[api]\nnonsense",
    "pipeline.yaml": "sources: [{name: a, meters: [cpu], sinks: [b]}]\nsinks:\n- {name: b, publishers: [zaqar://]}",
    "event_pipeline.yaml":
      "sources: [{name: a, events: ['*'], sinks: [b]}]\nsinks: [{name: b, publishers: [panko://]}]",
    "meters.d/good.yaml": "metric: []",
    "meters.d/bad.yaml": "metric:\n- name: a",
    "polling.yaml": "sources: [{name: a, interval: 60, meters: [cpu, image.*, radosgw.usage, switch.*]}]",
    "api-paste.ini": "[filter:audit]\npaste.filter_factory = site.audit:factory",
    "policy.yaml": "get status: ''",
  });
  expect(settings["pipeline.file"]).toBeUndefined();
  expect(settings["notifications.meter_definitions"]).toEqual([join(root, "meters.d/good.yaml")]);
  expect(lines.filter((line) => /^(broken|lost)/.test(line))).toEqual(
    [
      "broken aodh.conf: aodh.conf, line 2",
      "lost [filter:audit] paste.filter_factory",
      "broken meters.d/bad.yaml: meters.d/bad.yaml, line 2",
      "line 3: There is no publisher for zaqar://",
      "lost policy.yaml",
      "lost polling.yaml: No pollster gives switch.*",
    ].map((part) => expect.stringContaining(part)),
  );
  expect(steps).toContain("no event would update or end a resource");
});

test("a certificate carries over only if it is there", async () => {
  const { root, settings, lines } = await check({
    "aodh.conf":
      "[DEFAULT]\nrest_notifier_ca_bundle_certificate_path = /etc/aodh/ca.pem\nrest_notifier_certificate_file = gone.pem",
    "ca.pem": "",
  });
  expect(settings["alarms.callback_ca_file"]).toBe(join(root, "ca.pem"));
  expect(settings["alarms.callback_cert_file"]).toBeUndefined();
  expect(lines).toContainEqual(expect.stringMatching(/^lost \[DEFAULT\] rest_notifier_certificate_file: The file/));
});

test("a folder with nothing to check is refused", async () => {
  await expect(check({ "nova/nova.conf": "" })).rejects.toThrow("Nothing of Ceilometer, Gnocchi or Aodh is in");
});
