import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LEDGER_POLICY, Writer } from "./support/ledger.ts";
import { canMakeSmallDisks, smallDisk } from "./support/small-disk.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const LAYOUTS = {
  "the data folder": (disk) => ({ dataDir: join(disk, "data") }),
  "the indexer alone": (disk) => ({ dataDir: scratchFolder(), "indexer.url": `sqlite://${disk}/indexer.db` }),
  "the objects alone": (disk) => ({ dataDir: scratchFolder(), "storage.url": `file://${disk}/objects` }),
};

async function serverOnSmallDisk(layout) {
  const disk = await smallDisk(32);
  const { dataDir, ...urls } = LAYOUTS[layout](disk.path);
  const settings = { ...urls, "auth.mode": "basic", "polling.enabled": false, "metricd.delay": "50ms" };
  const start = () => orzoForTest({ dataDir, settings, under: disk.under });
  const orzo = await start();
  await orzo.request("POST", "/v1/archive_policy", LEDGER_POLICY);
  const writer = await Writer.create(orzo, 1, { maxPoints: 300 });
  for (let count = 0; count < 10; count++) expect((await writer.write(orzo)).status).toBe(202);
  return { disk, start, orzo, writer };
}

/** Uses up what space is left, so that the disk fills in the middle of the server's own writing. */
async function writeUntilRefused(orzo, writer) {
  for (let refusals = 0, tries = 0; refusals < 5; tries++) {
    expect(tries).toBeLessThan(2000);
    const reply = await writer.write(orzo);
    if (reply.status === 202) continue;
    refusals++;
    expect(reply).toMatchObject({ status: 507, body: { description: expect.stringMatching(/disk is full/) } });
    writer.requests.at(-1).present = false;
  }
}

describe.skipIf(!canMakeSmallDisks).each(Object.keys(LAYOUTS))("a full disk under %s", (layout) => {
  test("refuses writes and serves reads; with space again, it has lost nothing and takes writes", async () => {
    const { disk, start, orzo, writer } = await serverOnSmallDisk(layout);
    disk.fill({ leaving: 100_000 });
    await writeUntilRefused(orzo, writer);
    await writer.audit(orzo);

    disk.free();
    expect((await writer.write(orzo)).status).toBe(202);
    const backlog = async () => (await orzo.request("GET", "/v1/status")).body.storage.summary.measures;
    await expect.poll(backlog).toBe(0);
    await writer.audit(orzo);
    expect((await orzo.stop()).code).toBe(0);
    await writer.audit(await start());
  });

  test.each(["SIGTERM", "SIGKILL"])("corrupts nothing when %s finds it full", async (signal) => {
    const { disk, start, orzo, writer } = await serverOnSmallDisk(layout);
    disk.fill();
    await writeUntilRefused(orzo, writer);
    const { code, stderr } = await orzo.stop(signal);
    expect(code, stderr).toBe(signal === "SIGTERM" ? 0 : null);

    disk.free();
    const next = await start();
    expect((await writer.write(next)).status).toBe(202);
    await writer.audit(next);
  });
});
