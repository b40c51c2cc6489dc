// Moves in from Debian's Gnocchi, step by step as an operator would.
import { expect, test } from "vitest";
import { canRunGnocchi, gnocchiForTest } from "../support/gnocchi.ts";
import { runOrzo } from "../support/orzo.ts";
import { describeDialects, emptyIndexer, orzoForTest, scratchFolder, slowSuiteDialects } from "../support/vitest.ts";
import { addServer, answersOf, clientOf, fill, iso, metricsOf, NOON, post } from "./cloud.ts";

const MINUTE = 60_000;
const EXACTLY = 0;
const ALL_THERE = { code: 0, stdout: expect.stringContaining("Orzo has all that Gnocchi has.") };

const SETTINGS = { "auth.mode": "basic", "polling.enabled": false, "metricd.delay": "0.1s" };

const after = (minutes) => NOON + minutes * MINUTE;

describeDialects(
  "orzo import gnocchi, from Debian's Gnocchi (python3-gnocchi)",
  (dialect) => {
    test.skipIf(!canRunGnocchi)(
      "gives the same answers after a first run, a catch-up, the switch-over and a restart",
      {
        timeout: 240_000,
      },
      async () => {
        const dataDir = scratchFolder();
        const indexer = emptyIndexer(dialect, dataDir);
        const settings = { ...SETTINGS, "indexer.url": indexer };
        const [source, first] = await Promise.all([
          gnocchiForTest(["[api]", "max_limit = 4"]),
          orzoForTest({ settings, dataDir }),
        ]);
        const gnocchi = clientOf(source.url);
        let orzo = clientOf(first.url);
        const run = (...args) =>
          runOrzo(["import", "gnocchi", source.url, "--data-dir", dataDir, ...args], {
            env: { ORZO_INDEXER_URL: indexer },
          });
        const { web, db, old } = await fill(gnocchi, after(24));
        const live = [web, db].flatMap(metricsOf);

        expect(await run()).toMatchObject(ALL_THERE);
        expect(await (await answersOf(gnocchi))(orzo, EXACTLY)).toEqual([]);

        // Gnocchi carries on.
        await post(gnocchi, live, after(24), after(84));
        // Late, but within the back window.
        await post(gnocchi, [{ id: web.metrics.memory, name: "load" }], after(-600), after(-590));
        await gnocchi("PATCH", `resource/server/${db.id}`, { cores: 8 });
        await gnocchi("PATCH", `resource/server/${old.id}`, { metrics: { former: old.metrics.load } });
        const young = await addServer(gnocchi, "young", ["cpu"]);
        await post(gnocchi, metricsOf(young), after(30), after(84));
        const behind = await run("--compare-only");
        expect(behind.code).toBe(2);
        for (const id of [young.id, db.id, old.metrics.load, web.metrics.cpu]) expect(behind.stdout).toContain(id);
        expect(await run()).toMatchObject(ALL_THERE);

        // The switch-over, in the middle of buckets. Gnocchi gets the same measures only to say what the answers are.
        // Percentiles, and means of an unknown number of measures, can't be joined exactly.
        const exact = live.filter(({ name }) => ["cpu", "memory"].includes(name));
        await post(orzo, exact, after(84), after(204));
        await post(gnocchi, exact, after(84), after(204));
        const differences = await answersOf(gnocchi);
        expect(await differences(orzo)).toEqual([]);
        expect(await run()).toMatchObject(ALL_THERE);

        // A clean stop folds the backlog.
        await first.stop();
        orzo = clientOf((await orzoForTest({ settings, dataDir })).url);
        expect(await differences(orzo)).toEqual([]);

        const usage = (query) =>
          orzo("GET", `usage?${query}&groupby=&start=${iso(after(-300))}&stop=${iso(after(180))}`);
        const [memory] = (await usage("metric=memory")).metrics;
        expect(memory).toMatchObject({ marks: ["imported"], covered_seconds: 2 * 8 * 3600 });
        expect(memory.value / (2 * 8)).toBeCloseTo(512 + 50 / 3, 0);
        expect((await usage("metric=latency&kind=gauge")).warnings).toEqual([expect.stringContaining("lack a method")]);
      },
    );
  },
  slowSuiteDialects,
);
