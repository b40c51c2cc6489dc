// Ceph, S3 and Swift, on one real cluster with cephx on.
import { randomBytes, randomUUID } from "node:crypto";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startCeph } from "../../../../scripts/lib/ceph.mjs";
import { freePort } from "../../../../scripts/lib/loopback.mjs";
import { NEEDS } from "../../../../scripts/lib/needs.mjs";
import { openForTest, testStoreContract } from "../../test/store-contract.ts";

describe.skipIf(!NEEDS.ceph.isMet())("on a Ceph cluster", () => {
  let ceph = {};
  beforeAll(async () => {
    ceph = await startCeph({ cephx: true, gateway: {} });
    const admin = (...args) => ceph.run("radosgw-admin", "--uid=orzo", ...args);
    await admin("user", "create", "--display-name=Orzo", "--access-key=ACCESS", "--secret=s3+secret/");
    await admin(
      "subuser",
      "create",
      "--subuser=orzo:swift",
      "--access=full",
      "--key-type=swift",
      "--secret=swift-secret",
    );
  }, 300_000);
  afterAll(() => ceph.stop());

  const keyOf = async (name) => (await ceph.run("ceph-authtool", ceph.keyring, "-p", "-n", name)).trim();

  describe("the Ceph driver", () => {
    testStoreContract(() => `${ceph.url}&namespace=${randomUUID()}`);

    test("needs no file, given the monitor and the key", async () => {
      const store = await openForTest(
        `ceph://metrics?mon_host=${ceph.monitor}&user=orzo&key=${await keyOf("client.orzo")}`,
      );
      await store.put("keyed", Uint8Array.of(7));
      expect([...(await store.read("keyed", 0, 1))]).toEqual([7]);
    });

    test.each([
      ["a missing library", () => `${ceph.url}&library=librados.so.0`, "install the package librados2"],
      [
        "a missing configuration file",
        () => "ceph://metrics?conf=/nonexistent.conf",
        "Cannot read Ceph's configuration file",
      ],
      [
        "an unreachable monitor",
        async () => `${ceph.url}&mon_host=v2:127.0.0.1:${await freePort()}`,
        "No Ceph monitor answered",
      ],
      [
        "a wrong key",
        async () => `${ceph.url}&key=${await keyOf("client.rgw")}`,
        "Ceph refused the key of client.orzo",
      ],
      ["a missing keyring", () => `${ceph.url}&keyring=/nonexistent`, "There is no keyring for client.orzo"],
      ["a missing pool", () => ceph.url.replace("metrics", "nowhere"), "The Ceph pool nowhere does not exist"],
      ["a misspelt option", () => `${ceph.url}&namspace=x`, "takes only the options conf, user"],
    ])("has its own message for %s", async (_, url, message) => {
      await expect(openForTest(await url())).rejects.toThrow(message);
    });

    test("reads a 40 MB object, or a range of it, in one operation of the OSD", async () => {
      const bytes = randomBytes(40_000_000);
      const quiet = await startCeph();
      onTestFinished(quiet.stop);
      await (await openForTest(quiet.url)).put("large", bytes);
      const cold = await openForTest(quiet.url);
      const before = await quiet.osdCounters();
      expect(bytes.equals(await cold.read("large", 0, bytes.length))).toBe(true);
      expect(await quiet.osdCounters()).toMatchObject({ op: before.op + 1, op_r: before.op_r + 1 });
      expect(bytes.subarray(10, 30_000_010).equals(await cold.read("large", 10, 30_000_000))).toBe(true);
      expect(await quiet.osdCounters()).toMatchObject({ op: before.op + 2, op_r: before.op_r + 2 });
    }, 180_000);

    test("says when the cluster is full, and can still read and delete", async () => {
      const small = await startCeph();
      onTestFinished(small.stop);
      const store = await openForTest(`${small.url}&timeout=10`);
      await store.put("kept", randomBytes(8 << 20));
      for (const level of ["nearfull", "backfillfull", "full"])
        await small.run("ceph", "osd", `set-${level}-ratio`, "0.001");
      const put = () => store.put(randomUUID(), randomBytes(1000)).catch((error) => error);
      await expect.poll(put, { interval: 500 }).toMatchObject({ kind: "storage-full" });
      expect(await store.read("kept", 0, 10)).toHaveLength(10);
      await store.delete("kept");
    }, 180_000);

    test("says when its user may not use the pool", async () => {
      const store = await openForTest(ceph.url.replace("metrics", ".rgw.root"));
      await expect(store.put("intruder", randomBytes(1))).rejects.toThrow("may not use this pool");
    });
  });

  describe("the S3 driver", () => {
    const url = (path, endpoint = ceph.gatewayUrl, secret = "s3+secret/") =>
      `s3://${path}?endpoint=${endpoint}&access_key=ACCESS&secret_key=${secret}`;
    testStoreContract(() => url(`measures/${randomUUID()}`));

    test("says what is wrong with a connection", async () => {
      await expect(openForTest(url("measures", undefined, "wrong"))).rejects.toThrow("S3 refused the credentials");
      await expect(openForTest(url("measures", `http://127.0.0.1:${await freePort()}`))).rejects.toThrow(
        "S3 is not answering: ECONNREFUSED",
      );
      await expect(openForTest(`s3://measures?endpoint=${ceph.gatewayUrl}`)).rejects.toThrow(
        "needs the options access_key and secret_key",
      );
    });
  });

  describe("the Swift driver", () => {
    const url = (path, gateway = ceph.gatewayUrl, key = "swift-secret") =>
      `swift://${path}?auth_url=${gateway}/auth/1.0&user=orzo:swift&key=${key}`;
    testStoreContract(() => url(`swift-measures/${randomUUID()}`));

    test("says what is wrong with a connection", async () => {
      await expect(openForTest(url("measures", undefined, "wrong"))).rejects.toThrow("Swift refused the credentials");
      await expect(openForTest(url("measures", `http://127.0.0.1:${await freePort()}`))).rejects.toThrow(
        "Swift is not answering: ECONNREFUSED",
      );
    });
  });
});
