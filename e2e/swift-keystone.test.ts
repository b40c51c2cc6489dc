import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test, vi } from "vitest";
import { namesIn, openForTest } from "../packages/core/test/store-contract.ts";
import { startCeph } from "../scripts/lib/ceph.mjs";
import { NEEDS } from "../scripts/lib/needs.mjs";
import { hasKeystone, passwordOf, startKeystone } from "./support/keystone.ts";

test.skipIf(!NEEDS.ceph.isMet() || !hasKeystone)(
  "the Swift driver signs in with Keystone, finds the gateway in its catalog, and signs in again when it must",
  { timeout: 300_000 },
  async () => {
    const keystone = await startKeystone();
    onTestFinished(keystone.stop);
    const ceph = await startCeph({
      gateway: {
        rgw_keystone_url: keystone.url.replace(/\/v3$/, ""),
        rgw_keystone_api_version: 3,
        rgw_keystone_admin_user: "admin",
        rgw_keystone_admin_password: passwordOf("admin"),
        rgw_keystone_admin_project: "admin",
        rgw_keystone_admin_domain: "Default",
        rgw_keystone_accepted_roles: "member",
        rgw_keystone_token_cache_size: 0,
      },
    });
    onTestFinished(ceph.stop);
    await keystone.grant("orzo", "member", "metering");
    const url = (key = passwordOf("orzo")) =>
      `swift://measures?auth_url=${keystone.url}&user=orzo&key=${key}&project=metering`;
    await expect(openForTest(url("wrong"))).rejects.toThrow("Keystone refused the credentials");
    await expect(openForTest(url())).rejects.toThrow("has no object-store endpoint");

    await keystone.addEndpoint("object-store", `${ceph.gatewayUrl}/swift/v1`);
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
  },
);
