import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { ObjectNotFound, openObjectStore } from "../src/storage/index.ts";

export async function openForTest(url, log = { warn() {} }) {
  const store = await openObjectStore(url, log);
  onTestFinished(() => store.close());
  return store;
}

export async function namesIn(store, prefix = "") {
  const found = [];
  for await (const name of store.list(prefix)) found.push(name);
  return found.sort();
}

/** What every driver must do. `emptyStore` gives the URL of another empty store each time. */
export function testStoreContract(emptyStore) {
  test("reads any range of what was put, also through another connection", async () => {
    const url = await emptyStore();
    const bytes = randomBytes(5 << 20);
    await (await openForTest(url)).put("big", bytes);
    const store = await openForTest(url);
    expect(bytes.equals(await store.read("big", 0, bytes.length))).toBe(true);
    expect(bytes.subarray(4_000_000, 4_000_100).equals(await store.read("big", 4_000_000, 100))).toBe(true);
  });

  test("stores only the bytes of a view, and gives fewer where the object ends", async () => {
    const store = await openForTest(await emptyStore());
    await store.put("small", Uint8Array.of(9, 1, 2, 3, 9).subarray(1, 4));
    await store.put("empty", new Uint8Array(0));
    expect([...(await store.read("small", 1, 10))]).toEqual([2, 3]);
    expect([...(await store.read("small", 7, 10))]).toEqual([]);
    expect([...(await store.read("small", 0, 0))]).toEqual([]);
    expect([...(await store.read("empty", 0, 1))]).toEqual([]);
  });

  test("lists by prefix, deletes repeatably, and names a missing object", async () => {
    const store = await openForTest(await emptyStore());
    await Promise.all(["a-1", "a-2", "b-1"].map((name) => store.put(name, Uint8Array.of(1))));
    expect(await namesIn(store, "a-")).toEqual(["a-1", "a-2"]);
    await store.delete("a-1");
    await store.delete("a-1");
    expect(await namesIn(store)).toEqual(["a-2", "b-1"]);
    await expect(store.read("a-1", 0, 1)).rejects.toThrow(ObjectNotFound);
  });

  test("keeps two stores on one server apart", async () => {
    const [one, other] = [await openForTest(await emptyStore()), await openForTest(await emptyStore())];
    await one.put("mine", Uint8Array.of(1));
    expect(await namesIn(other)).toEqual([]);
    await expect(other.read("mine", 0, 1)).rejects.toThrow(ObjectNotFound);
  });

  test("takes more operations at once, and lists more objects, than one page or queue holds", {
    timeout: 180_000,
  }, async () => {
    const store = await openForTest(await emptyStore());
    const names = Array.from({ length: 1010 }, (_, n) => `o-${String(n).padStart(4, "0")}`);
    for (let from = 0; from < names.length; from += 300) {
      await Promise.all(names.slice(from, from + 300).map((name) => store.put(name, Buffer.from(name))));
    }
    expect(await namesIn(store)).toEqual(names);
    const some = names.slice(0, 100);
    expect(await Promise.all(some.map(async (name) => Buffer.from(await store.read(name, 0, 6)).toString()))).toEqual(
      some,
    );
  });
}
