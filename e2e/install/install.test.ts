import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { startCeph } from "../../scripts/lib/ceph.mjs";
import { ROOT } from "../../scripts/lib/run.mjs";
import { emptyIndexer, scratchFolder } from "../support/vitest.ts";
import { expectToImport, expectToServe, installGlobally, installLocally, run } from "./installed.ts";

/** Packs what was built last. */
async function pack() {
  const folder = scratchFolder();
  const listing = await run(ROOT, "npm", "pack", "--ignore-scripts", "--json", "--pack-destination", folder);
  const [{ filename, files }] = JSON.parse(listing);
  return { tarball: join(folder, filename), paths: files.map(({ path }) => path) };
}

test("the tarball has only what users need, and serves once installed", async () => {
  const { tarball, paths } = await pack();
  const tops = new Set(paths.map((path) => path.split("/")[0]));
  expect([...tops].sort().join(" ")).toBe("LICENSE README.md bin dist docs package.json packaging types");
  expect(paths).toContain("dist/THIRD-PARTY-NOTICES.txt");
  expect(statSync(tarball).size).toBeLessThan(15e6);

  const folder = scratchFolder();
  await expectToImport(folder, await expectToServe(await installLocally(folder, tarball)));
});

test("the notices name every package in the server's bundle", () => {
  const folder = join(ROOT, "dist", "server");
  const code = readdirSync(folder).map((file) => readFileSync(join(folder, file), "utf8"));
  // esbuild names each module's file in a comment.
  const modules = code.join("\n").matchAll(/^\/\/ \S*node_modules\/((?:@[^/]+\/)?[^/]+)/gm);
  const bundled = new Set(Array.from(modules, ([, name]) => name));
  const notices = readFileSync(join(ROOT, "dist", "THIRD-PARTY-NOTICES.txt"), "utf8");
  expect(bundled).toContain("fastify");
  expect([...bundled].filter((name) => !notices.includes(`\n${name} `))).toEqual([]);
});

if (process.env.ORZO_TEST_LONG) {
  const sources = { tarball: async () => (await pack()).tarball, git: async () => `git+${pathToFileURL(ROOT)}` };

  // From git, this installs the last commit.
  test.each([
    ["tarball", "locally"],
    ["tarball", "globally"],
    ["git", "locally"],
    ["git", "globally"],
  ])("from %s, %s, it serves on Ceph, PostgreSQL and MariaDB", { timeout: 1_200_000 }, async (source, how) => {
    const folder = scratchFolder();
    const command = await (how === "locally" ? installLocally : installGlobally)(folder, await sources[source]());
    const ceph = await startCeph({ cephx: true });
    onTestFinished(ceph.stop);
    for (const dialect of ["postgresql", "mysql"]) {
      const settings = { "indexer.url": emptyIndexer(dialect), "storage.url": `${ceph.url}&namespace=${dialect}` };
      const objects = async () => (await ceph.run("rados", "-p", "metrics", "-N", dialect, "ls")).split("\n");
      const orzo = await expectToServe(command, settings, objects);
      if (how === "locally") await expectToImport(folder, orzo);
      expect((await orzo.stop()).code).toBe(0);
    }
  });
}
