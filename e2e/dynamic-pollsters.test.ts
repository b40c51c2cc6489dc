import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { BASE, serveApi, sessionAt } from "../packages/core/test/polled-api.ts";
import { startCeph } from "../scripts/lib/ceph.mjs";
import { eventually } from "../scripts/lib/loopback.mjs";
import { NEEDS } from "../scripts/lib/needs.mjs";
import { hasKeystone, passwordOf, startKeystone } from "./support/keystone.ts";
import { runOrzo } from "./support/orzo.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const write = (path, definitions) =>
  writeFileSync(path, definitions.map((one) => `- ${JSON.stringify({ ...BASE, ...one })}\n`).join(""));

async function pollsterTest(definitions, credentials = {}) {
  const cwd = scratchFolder();
  write(join(cwd, "test.yaml"), definitions);
  const settings = Object.entries(credentials).flatMap(([key, value]) => [
    "--set",
    `service_credentials.${key}=${value}`,
  ]);
  const { code, stdout, stderr } = await runOrzo(["pollster", "test", "test.yaml", "--json", ...settings], { cwd });
  expect(existsSync(join(cwd, "data"))).toBe(false);
  const samples = stdout.split("\n").flatMap((line) => (line ? JSON.parse(line) : []));
  return { code, samples, problems: stderr.split("\n").filter(Boolean) };
}

test("pollster test prints the samples of the definitions that work, and fails for those that don't", async () => {
  const api = await serveApi({ "/": [{ id: "a", size: 2, project_id: "p", zone: "east" }] });
  const { code, samples, problems } = await pollsterTest([
    { name: "broken", url_path: api.url, sample_type: "counter" },
    { name: "gone", url_path: `${api.url}/gone` },
    { name: "empty", url_path: api.url, value_attribute: "bytes" },
    { url_path: api.url, metadata_fields: ["zone"] },
  ]);
  expect(samples).toEqual([
    {
      ...{ name: "items.size", type: "gauge", unit: "B", volume: 2, user_id: null, project_id: "p", resource_id: "a" },
      ...{
        timestamp: expect.stringMatching(/^\d{4}-\d\d-\d\dT/),
        resource_metadata: { zone: "east" },
        source: "openstack",
      },
    },
  ]);
  expect(problems).toEqual([
    "orzo: test.yaml, line 1: sample_type: must be gauge, delta or cumulative",
    `orzo: gone: ${api.url}/gone answered 404 Not Found`,
    "empty: skipped, the value is missing: a: there is no bytes",
    "orzo: empty: no entry gave a sample",
  ]);
  expect(code).toBe(1);
});

test("a plugin's authenticator signs requests, and its secret stays out of messages", async () => {
  const api = await serveApi({
    "/": (reply, { headers }) =>
      reply.end(
        JSON.stringify([
          { id: "a", size: 1 },
          { id: "b", size: headers["x-pass"] },
        ]),
      ),
  });
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "data/plugins"), { recursive: true });
  const plugin = `const pass = {
    module: "acme", name: "Pass", parameters: [{ name: "pass" }, { name: "realm", optional: true, public: true }],
    create: ([pass]) => async ({ method }) => ({ "X-Pass": method + "-" + pass }),
  };
  export default { name: "acme", setup: () => ({ authenticators: [pass] }) };`;
  writeFileSync(join(cwd, "data/plugins/acme.mjs"), plugin);
  const signed = { module: "acme", authentication_object: "Pass", authentication_parameters: "hidden" };
  write(join(cwd, "test.yaml"), [{ url_path: api.url, ...signed }]);
  const { code, stdout, stderr } = await runOrzo(["pollster", "test", "test.yaml"], { cwd });
  expect(stderr).toBe("items.size: skipped, the value is not a number: b: '***'\nitems.size: 1 sample\n");
  expect([code, JSON.parse(stdout).resource_id, api.requests[0].headers["x-pass"]]).toEqual([0, "a", "GET-hidden"]);
});

test("definitions that are put into pollsters.d are polled into the store, beside one that gets no answer", async () => {
  const api = await serveApi({
    "/v1/items": [{ id: "disk", size: 42 }],
    "/v1/quota/p1": { size: 7 },
    "/v3/projects": { projects: [{ id: "p1", name: "One" }] },
    "/silent": () => {},
  });
  sessionAt(api, { share: "/v1" });
  const cwd = scratchFolder();
  const settings = {
    "polling.namespaces": "central",
    "polling.default_interval": "5s",
    "service_credentials.auth_url": api.url,
    "service_credentials.username": "orzo",
    "service_credentials.password": "service-password",
  };
  const orzo = await orzoForTest({ cwd, settings });
  mkdirSync(join(cwd, "pollsters.d"));
  write(join(cwd, "pollsters.d/items.yaml"), [
    { name: "silent", url_path: `${api.url}/silent` },
    { name: "items", endpoint_type: "share", url_path: "items" },
    { name: "quota", endpoint_type: "share", url_path: "quota/{project_id}", per_project: true },
  ]);
  const latest = async (name) => {
    const [metric] = (await orzo.request("GET", `/v1/metric?name=${name}`)).body;
    return (await orzo.request("GET", `/v1/metric/${metric.id}/measures`)).body.at(-1)[2];
  };
  await eventually(async () => expect([await latest("items"), await latest("quota")]).toEqual([42, 7]), 100);
  expect(api.paths()).toContain("/silent");
});

test.skipIf(!hasKeystone)(
  "Keystone is polled through its catalog, project by project too",
  { timeout: 300_000 },
  async () => {
    const keystone = await startKeystone();
    onTestFinished(keystone.stop);
    await keystone.addEndpoint("identity", keystone.url);
    await keystone.grant("alice", "member", "research");
    const [admin, research, alice] = [
      await keystone.idOf("project", "admin"),
      await keystone.idOf("project", "research"),
      await keystone.idOf("user", "alice"),
    ];
    const projects = {
      ...{ name: "project", endpoint_type: "identity", url_path: "projects", value_attribute: "enabled" },
      ...{ project_id_attribute: "id", metadata_fields: ["name"] },
      extra_metadata_fields: { name: "domain", url_path: "'/v3/domains/' + sample['domain_id']", value: "name" },
    };
    const members = {
      ...{ name: "member", endpoint_type: "identity", url_path: "role_assignments?scope.project.id={project_id}" },
      ...{ per_project: true, value_attribute: "role | len(value)", user_id_attribute: "user.id" },
    };
    const account = { auth_url: keystone.url, username: "admin", password: passwordOf("admin"), project_name: "admin" };
    const { code, samples, problems } = await pollsterTest([projects, members], account);
    expect([code, problems, samples.length]).toEqual([0, [], 4]);
    for (const sample of [
      { name: "project", volume: 1, project_id: admin, resource_metadata: { name: "admin", domain: "Default" } },
      { name: "member", volume: 1, project_id: research, resource_id: research, user_id: alice },
    ]) {
      expect(samples).toContainEqual(expect.objectContaining(sample));
    }

    const refused = await pollsterTest([projects], { ...account, password: "wrong" });
    expect(refused).toMatchObject({ code: 1, problems: [expect.stringContaining("Keystone refused")] });

    const { id, secret } = await keystone.applicationCredentialOf("admin", "admin");
    const application = {
      auth_url: keystone.url,
      application_credential_id: id,
      application_credential_secret: secret,
    };
    expect((await pollsterTest([projects], application)).samples).toHaveLength(2);
  },
);

test.skipIf(!NEEDS.ceph.isMet())(
  "the RADOS Gateway's usage is polled with S3 signing",
  { timeout: 300_000 },
  async () => {
    const ceph = await startCeph({ gateway: { rgw_enable_usage_log: true, rgw_usage_log_tick_interval: 1 } });
    onTestFinished(ceph.stop);
    const user = ["--tenant=p1", "--uid=p1", "--display-name=P", "--access-key=ACCESS", "--secret=s3+secret/"];
    await ceph.run("radosgw-admin", "user", "create", ...user, "--caps=usage=read");
    const parameters = (secret) => `ACCESS, ${secret}, ${new URL(ceph.gatewayUrl).host}`;
    const signed = {
      module: "awsauth",
      authentication_object: "S3Auth",
      authentication_parameters: parameters("s3+secret/"),
    };

    // Listing the buckets is both an XML API to poll, and the usage to find afterwards.
    const owner = { response_entries_key: "ListAllMyBucketsResult.Owner", resource_id_attribute: "ID" };
    const listed = await pollsterTest([
      {
        ...signed,
        ...owner,
        url_path: ceph.gatewayUrl,
        response_handlers: ["xml"],
        value_attribute: "DisplayName | len(value)",
      },
      {
        ...signed,
        name: "wrong",
        url_path: `${ceph.gatewayUrl}/admin/usage`,
        authentication_parameters: parameters("other"),
      },
    ]);
    expect(listed).toMatchObject({
      samples: [{ resource_id: "p1$p1" }],
      problems: [expect.stringContaining("403 Forbidden")],
    });

    const usage = {
      ...{
        ...signed,
        name: "requests.{category}",
        url_path: `${ceph.gatewayUrl}/admin/usage`,
        response_entries_key: "summary",
      },
      ...{ value_attribute: "[categories].successful_ops", resource_id_attribute: "user | value.split('$')[0]" },
    };
    await eventually(async () => {
      const { samples } = await pollsterTest([usage]);
      expect(samples).toContainEqual(
        expect.objectContaining({ name: "requests.list_buckets", volume: 1, resource_id: "p1" }),
      );
    });
  },
);
