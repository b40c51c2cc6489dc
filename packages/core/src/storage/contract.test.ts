import { randomBytes } from "node:crypto";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../../test/fixtures.ts";
import { ObjectNotFound, openObjectStore } from "./index.ts";

async function open(url) {
  const store = await openObjectStore(url);
  onTestFinished(() => store.close());
  return store;
}

async function names(store, prefix = "") {
  const found = [];
  for await (const name of store.list(prefix)) found.push(name);
  return found.sort();
}

/** Each gives the URL of an empty store. */
const drivers = { file: () => pathToFileURL(join(scratchFolder(), "new folder", "objects")).href };

describe.each(Object.entries(drivers))("the %s driver", (_, emptyStore) => {
  test("reads any range of what was put, also after reopening", async () => {
    const url = await emptyStore();
    const bytes = randomBytes(5 << 20);
    await (await open(url)).put("big", bytes);
    const store = await open(url);
    expect(bytes.equals(await store.read("big", 0, bytes.length))).toBe(true);
    expect(bytes.subarray(4_000_000, 4_000_100).equals(await store.read("big", 4_000_000, 100))).toBe(true);
  });

  test("stores only the bytes of a view, and gives fewer where the object ends", async () => {
    const store = await open(await emptyStore());
    await store.put("small", Uint8Array.of(9, 1, 2, 3, 9).subarray(1, 4));
    expect([...(await store.read("small", 1, 10))]).toEqual([2, 3]);
    expect([...(await store.read("small", 7, 10))]).toEqual([]);
  });

  test("lists by prefix, deletes repeatably, and names a missing object", async () => {
    const store = await open(await emptyStore());
    expect(await names(store)).toEqual([]);
    await Promise.all(["a-1", "a-2", "b-1"].map((name) => store.put(name, Uint8Array.of(1))));
    expect(await names(store, "a-")).toEqual(["a-1", "a-2"]);
    await store.delete("a-1");
    await store.delete("a-1");
    expect(await names(store)).toEqual(["a-2", "b-1"]);
    await expect(store.read("a-1", 0, 1)).rejects.toThrow(ObjectNotFound);
  });
});

test("the file driver clears away what a crash left half-written", async () => {
  const folder = scratchFolder();
  await open(pathToFileURL(folder).href);
  writeFileSync(join(folder, ".staging", "half"), "x");
  await open(pathToFileURL(folder).href);
  expect(readdirSync(folder, { recursive: true })).toEqual([".staging"]);
});
