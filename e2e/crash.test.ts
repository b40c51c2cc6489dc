import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { LEDGER_POLICY, seededRandom, Writer } from "./support/ledger.ts";
import { describeDialects, emptyIndexer, orzoForTest, scratchFolder } from "./support/vitest.ts";

const SEED = Number(process.env.ORZO_TEST_SEED ?? 20_260_115);
const WRITERS = 4;

/** metricd rolls up once an hour, so the server's clock has to move for that to be among what is killed. */
const clockAheadBy = (hours) => ({
  NODE_OPTIONS: `--import=data:text/javascript,Date.now=(now=>()=>now()+${hours * 3_600_000})(Date.now)`,
});

describeDialects("SIGKILL during writes and metricd's work", (dialect) => {
  // Only SQLite dies with the process.
  const kills = Number(process.env.ORZO_TEST_KILLS ?? (dialect === "sqlite" ? 12 : 6));
  test("loses no acknowledged measure, and counts none twice", { timeout: kills * 40_000 }, async () => {
    const random = seededRandom(SEED);
    const dataDir = scratchFolder();
    const settings = {
      "indexer.url": emptyIndexer(dialect),
      "auth.mode": "basic",
      "polling.enabled": false,
      "metricd.delay": "10ms",
      "metricd.workers": 2,
    };
    let hours = 0;
    const start = () => orzoForTest({ dataDir, settings, env: clockAheadBy(hours) });

    let orzo = await start();
    await orzo.request("POST", "/v1/archive_policy", LEDGER_POLICY);
    const writers = [];
    for (let index = 1; index <= WRITERS; index++) writers.push(await Writer.create(orzo, SEED + index));
    const audit = () => Promise.all(writers.map((writer) => writer.audit(orzo)));

    for (let kill = 1; kill <= kills; kill++) {
      const writing = writers.map(async (writer) => {
        for (let reply = await writer.write(orzo); reply; reply = await writer.write(orzo)) {
          expect(reply.status, JSON.stringify(reply.body)).toBe(202);
        }
      });
      // Counted in requests as well as time, so that a slow machine gets as far as a fast one.
      const target = writers[0].acknowledged + Math.floor(random() * 30);
      const killing = (async () => {
        await expect.poll(() => writers[0].acknowledged, { interval: 5 }).toBeGreaterThan(target);
        await sleep(random() * 800);
        return orzo.kill();
      })();
      const [{ stderr }] = await Promise.all([killing, ...writing]);
      expect(stderr).not.toContain('"level":"error"');

      if (kill % 2 === 0) hours += 2;
      orzo = await start();
      if (kill % 3 === 0) await audit();
    }

    const rollUps = () => readdirSync(join(dataDir, "objects")).filter((name) => name.startsWith("rollup"));
    await expect.poll(rollUps).not.toEqual([]);
    await audit();
    expect((await orzo.stop()).code).toBe(0);
    orzo = await start();
    await audit();
  });
});
