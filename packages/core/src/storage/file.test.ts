import { readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../test/fixtures.ts";
import { namesIn, openForTest, testStoreContract } from "../../test/store-contract.ts";

testStoreContract(() => pathToFileURL(join(scratchFolder(), "new folder", "objects")).href);

test("clears away what a crash left half-written, but not what another process is writing", async () => {
  const folder = scratchFolder();
  const store = await openForTest(pathToFileURL(folder).href);
  expect([await namesIn(store), readdirSync(folder)]).toEqual([[], []]);
  await store.put("whole", Uint8Array.of(1));
  for (const name of ["old", "new"]) writeFileSync(join(folder, ".staging", name), "x");
  utimesSync(join(folder, ".staging", "old"), 0, 0);
  vi.setSystemTime(Date.now() + 86_400_000);
  onTestFinished(() => vi.useRealTimers());
  expect(await namesIn(store)).toEqual(["whole"]);
  expect(readdirSync(join(folder, ".staging"))).toEqual(["new"]);
});
