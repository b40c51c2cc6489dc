// All that needs both Keystone and a RADOS Gateway, so that they start once. The tests build on each other.
import { randomBytes } from "node:crypto";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { SECOND } from "../packages/core/src/base/index.ts";
import { HttpClient } from "../packages/core/src/net/index.ts";
import { OpenStackSession } from "../packages/core/src/openstack/index.ts";
import { COLLECTIONS } from "../packages/core/src/polling/central/collections.ts";
import { BUILT_IN_DEFINITIONS } from "../packages/core/src/polling/central/definitions.ts";
import { createPoll, Disabled, openStackPlugin, radosGatewayPlugin } from "../packages/core/src/polling/index.ts";
import { comparable, partsOf, pollOnce, pollWithCeilometer, volumesOf } from "../packages/core/test/peers/pollsters.ts";
import { namesIn, openForTest } from "../packages/core/test/store-contract.ts";
import { startCeph } from "../scripts/lib/ceph.mjs";
import { eventually } from "../scripts/lib/loopback.mjs";
import { NEEDS } from "../scripts/lib/needs.mjs";
import { hasKeystone, passwordOf, startKeystone } from "./support/keystone.ts";
import { startOpenStackApis, VPN_KEY } from "./support/openstack-apis.ts";
import { orzoForTest } from "./support/vitest.ts";

describe.skipIf(!NEEDS.ceph.isMet() || !hasKeystone)("with Keystone and a RADOS Gateway", () => {
  let keystone: Awaited<ReturnType<typeof startKeystone>>;
  let ceph: Awaited<ReturnType<typeof startCeph>>;

  beforeAll(async () => {
    keystone = await startKeystone();
    ceph = await startCeph({
      gateway: {
        rgw_keystone_url: keystone.url.replace(/\/v3$/, ""),
        rgw_keystone_api_version: 3,
        rgw_keystone_admin_user: "admin",
        rgw_keystone_admin_password: passwordOf("admin"),
        rgw_keystone_admin_project: "admin",
        rgw_keystone_admin_domain: "Default",
        rgw_keystone_accepted_roles: "member",
        rgw_keystone_accepted_admin_roles: "ResellerAdmin",
        rgw_keystone_token_cache_size: 0,
        rgw_swift_account_in_url: true,
        rgw_enable_usage_log: true,
        rgw_usage_log_tick_interval: 1,
      },
    });
  }, 300_000);
  afterAll(() => Promise.all([ceph?.stop(), keystone?.stop()]));

  test("the Swift driver signs in with Keystone, finds the gateway in its catalog, and signs in again when it must", async () => {
    await keystone.grant("orzo", "member", "metering");
    const url = (key = passwordOf("orzo")) =>
      `swift://measures?auth_url=${keystone.url}&user=orzo&key=${key}&project=metering`;
    await expect(openForTest(url("wrong"))).rejects.toThrow("Keystone refused the credentials");
    await expect(openForTest(url())).rejects.toThrow("has no object-store endpoint");

    await keystone.addEndpoint("object-store", `${ceph.gatewayUrl}/swift/v1/AUTH_$(project_id)s`);
    const calls = vi.spyOn(globalThis, "fetch");
    onTestFinished(() => calls.mockRestore());
    const store = await openForTest(url());
    const bytes = randomBytes(1000);
    await store.put("one", bytes);
    await keystone.revoke(calls.mock.lastCall[1].headers["x-auth-token"]);
    expect(bytes.subarray(5, 15).equals(await store.read("one", 5, 10))).toBe(true);
    expect(await namesIn(store)).toEqual(["one"]);
    expect(
      calls.mock.calls.filter(([address, { method }]) => method === "POST" && address.endsWith("/auth/tokens")),
    ).toHaveLength(2);
  });

  describe.skipIf(!NEEDS.dynamicPollsters.isMet())("the built-in pollsters", () => {
    const KEYS = { accessKey: "meter", secretKey: "gateway-s3cret" };
    const DEFINED = BUILT_IN_DEFINITIONS.map(({ name }) => name);
    const credentials = () => ({
      auth_url: keystone.url,
      username: "admin",
      password: passwordOf("admin"),
      project_name: "admin",
    });
    let apis: Awaited<ReturnType<typeof startOpenStackApis>>;
    let shop: string;

    function builtIns(keys = KEYS) {
      const http = new HttpClient();
      onTestFinished(() => http.close());
      const openStack = new OpenStackSession(credentials(), http);
      const context = { http, openStack, authenticators: [], maxBytes: 2 ** 20, maxPages: 100 };
      const { pollsters, discoveries } = partsOf(
        openStackPlugin(context, { serviceType: "object-store", resellerPrefix: "AUTH_" }),
      );
      const gateway = { ...keys, serviceType: "object-store", implicitTenants: false, timeout: 60 * SECOND };
      return { discoveries, pollsters: [...pollsters, ...partsOf(radosGatewayPlugin(context, gateway)).pollsters] };
    }

    async function pollAll(names) {
      const parts = builtIns();
      const polls = [];
      for (const name of names) polls.push(await pollOnce(parts, name));
      return { samples: comparable(polls.flatMap((one) => one.samples)), skipped: polls.flatMap((one) => one.skipped) };
    }

    beforeAll(async () => {
      apis = await startOpenStackApis();
      for (const [type, url] of Object.entries(apis.endpoints)) await keystone.addEndpoint(type, url);
      await keystone.addEndpoint("identity", keystone.url);
      await keystone.grant("admin", "ResellerAdmin", "admin");
      await keystone.grant("alice", "member", "shop");
      shop = await keystone.idOf("project", "shop");
      const user = ["--uid=meter", "--display-name=meter", "--caps=buckets=read;usage=read"];
      const keys = [`--access-key=${KEYS.accessKey}`, `--secret=${KEYS.secretKey}`];
      await ceph.run("radosgw-admin", "user", "create", ...user, ...keys);

      const headers = { "x-auth-token": await keystone.tokenOf("alice", "shop") };
      const sizes = { photos: 0, "photos/a": 1024, "photos/b": 4096, "café & co": 0, "café & co/c": 2048, empty: 0 };
      for (const [path, size] of Object.entries(sizes)) {
        const url = `${ceph.gatewayUrl}/swift/v1/AUTH_${shop}/${encodeURI(path)}`;
        expect((await fetch(url, { method: "PUT", headers, body: Buffer.alloc(size) })).status).toBe(201);
      }
    });
    afterAll(() => apis?.stop());

    test("the gateway's admin API gives each project's buckets and requests", async () => {
      expect(volumesOf((await pollAll(["radosgw"])).samples)).toMatchObject({
        [`radosgw.objects of ${shop}`]: 3,
        [`radosgw.objects.size of ${shop}`]: 7168,
        [`radosgw.objects.containers of ${shop}`]: 3,
        [`radosgw.containers.objects of ${shop}/photos`]: 2,
        [`radosgw.containers.objects.size of ${shop}/café & co`]: 2048,
        [`radosgw.containers.objects.size of ${shop}/empty`]: 0,
      });
      const parts = builtIns();
      await eventually(async () => {
        const { samples } = await pollOnce(parts, "radosgw.usage", { resources: [shop] });
        expect(volumesOf(samples)).toEqual({ [`radosgw.api.request of ${shop}`]: 6 });
      }, 100);

      const refused = await pollOnce(builtIns({ ...KEYS, secretKey: "wrong" }), "radosgw", { resources: [shop] });
      expect(refused.skipped).toEqual([expect.stringMatching(/answered 403 Forbidden; rgw_admin_credentials must/)]);
    });

    test("Swift's API gives each project's containers, and a project without an account is counted", async () => {
      const idle = await keystone.idOf("project", "idle");
      const { samples, skipped } = await pollOnce(builtIns(), "swift", { resources: [shop, idle] });
      expect(volumesOf(samples)).toMatchObject({
        [`storage.objects of ${shop}`]: 3,
        [`storage.objects.size of ${shop}`]: 7168,
        [`storage.objects.containers of ${shop}`]: 3,
        [`storage.containers.objects of ${shop}/photos`]: 2,
        [`storage.containers.objects.size of ${shop}/café & co`]: 2048,
      });
      expect(skipped).toEqual([expect.stringMatching(`^the account is forbidden.*${idle}$`)]);
      await keystone.remove("project", "idle");
    });

    test("Ceilometer gives the same samples, but for the differences that the docs list", async () => {
      const parts = builtIns();
      const stores = ["swift", "radosgw"];
      const { samples, skipped } = await pollAll([...DEFINED, ...stores]);
      const options = {
        ...credentials(),
        auth_type: "password",
        user_domain_id: "default",
        project_domain_id: "default",
      };
      const theirs = await pollWithCeilometer({
        namespace: "central",
        pollsters: [
          ...DEFINED,
          ...parts.pollsters.filter(({ name }) => stores.includes(name)).flatMap(({ meters }) => meters),
        ],
        config: [
          "[service_credentials]",
          ...Object.entries(options).map((pair) => pair.join(" = ")),
          "[service_types]\nradosgw = object-store",
          `[rgw_admin_credentials]\naccess_key = ${KEYS.accessKey}\nsecret_key = ${KEYS.secretKey}\n`,
        ].join("\n"),
      });

      const ofEmptyBucket = ({ name, resource_id }) => name.startsWith("radosgw") && resource_id.endsWith("/empty");
      expect(JSON.stringify(theirs)).toContain(VPN_KEY);
      for (const sample of theirs) delete sample.resource_metadata.psk;
      expect(samples.filter((one) => !ofEmptyBucket(one))).toEqual(theirs.filter(({ volume }) => volume !== null));
      expect(samples.filter(({ name }) => DEFINED.includes(name))).toHaveLength(20);
      expect(skipped.map((line) => line.split(":")[0])).toEqual(["the value is missing", "the value is not a number"]);
    });

    test("pages are followed at the catalog's address, whatever host their links name", async () => {
      apis.state.linkHost = "localhost";
      onTestFinished(() => Object.assign(apis.state, { linkHost: "127.0.0.1" }));
      const parts = builtIns();
      expect((await pollOnce(parts, "volume.size")).samples.map(({ volume }) => volume)).toEqual([10, 20, 30, 40, 50]);
      const counts = [];
      for (const discovery of parts.discoveries.filter(({ name }) => name in COLLECTIONS))
        counts.push((await discovery.discover(createPoll(), null)).length);
      expect(counts).toEqual([3, 5, 2, 3, 4, 3, 1, 1, 1]);
      const versioned = await pollOnce(parts, "image.size", { resources: [`${apis.endpoints.image}/v2`] });
      expect(versioned.samples).toHaveLength(2);
    });

    test("what the cloud lacks is disabled, with the reason", async () => {
      apis.state.missing = /\/fw\//;
      const parts = builtIns();
      await expect(pollOnce(parts, "network.services.firewall")).rejects.toThrow(
        new Disabled("Neutron has no v2.0/fw/firewalls"),
      );
      await expect(parts.discoveries[0].discover(createPoll(), "dns")).rejects.toThrow(
        new Disabled("Keystone's catalog has no dns endpoint"),
      );
    });

    test("with credentials and nothing else, the program meters the cloud", async () => {
      const settings = {
        ...Object.fromEntries(
          Object.entries(credentials()).map(([key, value]) => [`service_credentials.${key}`, value]),
        ),
        "rgw_admin_credentials.access_key": KEYS.accessKey,
        "rgw_admin_credentials.secret_key": KEYS.secretKey,
      };
      const orzo = await orzoForTest({ settings });
      await eventually(async () => {
        const { body } = await orzo.request("GET", "/v1/resource/generic");
        const placed = body.flatMap(({ type, metrics }) => Object.keys(metrics).map((name) => `${name} on ${type}`));
        expect(placed).toEqual(
          expect.arrayContaining([
            "image.size on image",
            "volume.size on volume",
            "volume.snapshot.size on volume",
            "ip.floating on network",
            // Both pollsters name an account alike, and the first to do so decides its type.
            expect.stringMatching(/^storage.objects on (swift|ceph)_account$/),
            expect.stringMatching(/^radosgw.containers.objects on (swift|ceph)_account$/),
          ]),
        );
      }, 100);
    });
  });
});
