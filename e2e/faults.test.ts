// Three nodes on real Ceph and PostgreSQL, under writes and reads, while each part fails in turn.
import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { startCeph } from "../scripts/lib/ceph.mjs";
import { NEEDS } from "../scripts/lib/needs.mjs";
import { startPostgres } from "../scripts/lib/postgres.mjs";
import { LEDGER_POLICY, seededRandom, Writer } from "./support/ledger.ts";
import { runOrzo } from "./support/orzo.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const SEED = Number(process.env.ORZO_TEST_SEED ?? 20_260_115);
const PATIENCE = { interval: 100, timeout: 120_000 };

/** Runs until stopped. A failed check ends it, and is thrown by `stop`. */
function keepDoing(work) {
  let stopped = false;
  const done = (async () => {
    while (!stopped) await Promise.all([work(), sleep(100)]);
  })();
  done.catch(() => {});
  return () => {
    stopped = true;
    return done;
  };
}

test.skipIf(!NEEDS.ceph.isMet() || !NEEDS.postgres.isMet())(
  "no acknowledged measure is lost or doubled, and no read is wrong, whatever dies",
  { timeout: 600_000 },
  async () => {
    const ceph = await startCeph({ durable: true });
    onTestFinished(ceph.stop);
    const postgres = await startPostgres({ durable: true });
    onTestFinished(postgres.stop);
    const site = { "indexer.url": postgres.env.ORZO_TEST_POSTGRES_URL, "storage.url": `${ceph.url}&timeout=3` };
    const settings = {
      ...site,
      "auth.mode": "basic",
      "polling.enabled": false,
      "cluster.timeout": "4s",
      "metricd.delay": "300ms",
      // Slow enough for a signal to arrive between the start of a merge and its end.
      "metricd.max_operations": 15,
      "storage.cache_size": "1MiB",
      "log.level": "debug",
    };
    const folders = [scratchFolder(), scratchFolder(), scratchFolder()];
    const start = (at) => orzoForTest({ dataDir: folders[at], settings });
    const nodes = await Promise.all([0, 1, 2].map(start));

    await nodes[0].request("POST", "/v1/archive_policy", LEDGER_POLICY);
    const writers = [];
    for (let n = 0; n < 4; n++) {
      writers.push(await Writer.create(nodes[n % 3], SEED + n));
      // Each writer's metrics are to be in a shard of their own, so that metricd's work is divided.
      execFileSync("psql", ["-qX", site["indexer.url"], "-c", "UPDATE counter SET last_given = last_given + 4096"]);
    }

    const random = seededRandom(SEED);
    const anyNode = () => nodes[Math.floor(random() * 3)];
    const statuses = new Set();
    let reads = 0;
    const stops = writers.flatMap((writer) => [
      keepDoing(async () => statuses.add((await writer.write(anyNode()))?.status ?? null)),
      keepDoing(async () => {
        const status = await writer.spotCheck(anyNode());
        statuses.add(status);
        if (status === 200) reads++;
      }),
    ]);
    onTestFinished(() => Promise.allSettled(stops.map((stop) => stop())));
    const recovered = async () => {
      const targets = writers.map((writer) => writer.acknowledged + 4);
      await expect.poll(() => writers.every((writer, n) => writer.acknowledged >= targets[n]), PATIENCE).toBe(true);
    };
    const metricdsSeenBy = async (node) =>
      (await node.request("GET", "/v1/status?details=false")).body.metricd?.processors.length;
    await recovered();

    // Each node is killed in turn. The first stays away until its work has moved.
    for (const at of [0, 1, 2]) {
      await sleep(random() * 500);
      await nodes[at].kill();
      if (at === 0) await expect.poll(() => metricdsSeenBy(nodes[1]), PATIENCE).toBe(2);
      await recovered();
      nodes[at] = await start(at);
    }

    // Whichever node next starts a merge is paused until another has its lease. A merge that got away is tried again.
    const wasFenced = (node, from) =>
      /"step":"merge shard \d+","msg":"Another node has taken/.test(node.output.stderr.slice(from));
    for (let fenced = false; !fenced; ) {
      const { node, shard } = await new Promise((resolve) => {
        const listeners = nodes.map((node) =>
          node.onLog((text) => {
            const shard = /"shard":(\d+),"blocks":\d+,"msg":"Merging"/.exec(text)?.[1];
            if (shard === undefined) return;
            node.signal("SIGSTOP");
            for (const stop of listeners) stop();
            resolve({ node, shard });
          }),
        );
      });
      const holder = () =>
        `${execFileSync("psql", ["-qXAt", site["indexer.url"], "-c", `SELECT holder FROM lease WHERE name = 'shard ${shard}'`])}`;
      const [paused, logged, other] = [holder(), node.output.stderr.length, nodes.find((one) => one !== node)];
      // The writers may all be waiting for the paused node, and a lease moves only when there is work.
      const extra = () => Promise.race([writers[shard].write(other), sleep(1000)]);
      await expect.poll(() => extra().then(holder), PATIENCE).not.toBe(paused);
      node.signal("SIGCONT");
      await recovered();
      fenced = wasFenced(node, logged);
    }

    await ceph.killOsd();
    statuses.delete(503);
    await expect.poll(() => statuses, PATIENCE).toContain(503);
    await ceph.startOsd();
    await recovered();

    postgres.crashAndRestart();
    await recovered();

    await Promise.all(stops.map((stop) => stop()));
    const failures = nodes.flatMap((node) =>
      node.output.stderr.split("\n").filter((line) => line.includes("A request failed")),
    );
    expect(
      [...statuses].filter((status) => ![200, 202, 503, null].includes(status)),
      failures.join("\n"),
    ).toEqual([]);
    expect(reads).toBeGreaterThan(20);
    await expect
      .poll(
        async () => (await nodes[0].request("GET", "/v1/status?details=false")).body.storage.summary.measures,
        PATIENCE,
      )
      .toBe(0);
    for (const node of nodes) await Promise.all(writers.map((writer) => writer.audit(node)));

    // The last node sweeps what the faults left behind when it sees the others go.
    for (const node of nodes.slice(1)) expect((await node.stop()).code).toBe(0);
    const verify = () =>
      runOrzo([
        "verify",
        "--data-dir",
        scratchFolder(),
        ...Object.entries(site).flatMap((pair) => ["--set", pair.join("=")]),
      ]);
    await expect
      .poll(verify, PATIENCE)
      .toMatchObject({ code: 0, stdout: expect.stringContaining("The storage is clean.") });
    await Promise.all(writers.map((writer) => writer.audit(nodes[0])));
  },
);
