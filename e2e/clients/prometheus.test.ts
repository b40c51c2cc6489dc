import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";

const installed = spawnSync("sh", ["-c", "command -v prometheus"]).status === 0;

async function freeAddress() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return `127.0.0.1:${port}`;
}

/** It scrapes only itself, and writes that to Orzo twice: as Gnocchi takes it, and with labels as the job "labelled". */
async function startPrometheus(orzo) {
  const folder = scratchFolder();
  const address = await freeAddress();
  const remote = (query) => ({
    url: `${orzo.url}/v1/prometheus/write${query}`,
    basic_auth: { username: "admin", password: orzo.password },
    queue_config: { batch_send_deadline: "500ms" },
    metadata_config: { send_interval: "1s" },
  });
  const config = {
    scrape_configs: [{ job_name: "self", scrape_interval: "1s", static_configs: [{ targets: [address] }] }],
    remote_write: [
      remote(""),
      { ...remote("?labels=true"), write_relabel_configs: [{ target_label: "job", replacement: "labelled" }] },
    ],
  };
  writeFileSync(join(folder, "config.yml"), JSON.stringify(config));
  const flags = ["--config.file=config.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`];
  const child = spawn("prometheus", flags, { cwd: folder, env: { PATH: process.env.PATH }, stdio: "ignore" });
  const closed = once(child, "close");
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await closed;
  });
  const query = async (text) =>
    (await (await fetch(`http://${address}/api/v1/query?query=${text}`)).json()).data.result;
  return { address, query };
}

describe.skipIf(!installed)("Debian's Prometheus (prometheus)", { timeout: 300_000 }, () => {
  test("writes what it scrapes, and Orzo has the same values at the same times", async () => {
    const orzo = await orzoForTest({ settings: { "polling.enabled": false } });
    const rule = { name: "go", metric_pattern: "go_*", archive_policy_name: "high" };
    await orzo.request("POST", "/v1/archive_policy_rule", rule);
    const { address, query } = await startPrometheus(orzo);

    for (const [job, metric, selector] of [
      ["self", "go_memstats_mallocs_total", "go_memstats_mallocs_total"],
      ["labelled", "go_gc_duration_seconds@quantile=0.5", 'go_gc_duration_seconds{quantile="0.5"}'],
    ]) {
      const resource = `/v1/resource/prometheus/${job}@${address}`;
      const stored = async () => {
        const path = `${resource}/metric/${metric}/measures?granularity=1&aggregation=max`;
        const { status, body } = await orzo.request("GET", path);
        return status === 200 ? body.map(([time, , value]) => [Date.parse(time) / 1000, value]) : [];
      };
      await expect.poll(async () => (await stored()).length, { timeout: 120_000, interval: 500 }).toBeGreaterThan(2);
      // A late scrape can share its second with the next, so the newest second may be incomplete.
      const seconds = (await stored()).slice(0, -1);
      const [{ values }] = await query(`${selector}[10m]`);
      const scrapedIn = (second) => values.filter(([time]) => Math.floor(time) === second).map(([, text]) => +text);
      expect(seconds).toEqual(seconds.map(([second]) => [second, Math.max(...scrapedIn(second))]));
      expect((await orzo.request("GET", resource)).body).toMatchObject({ job, instance: address });
    }

    // Its summaries are NaN until they have seen something, which must not make it drop a batch.
    const failures = await query("{__name__=~'prometheus_remote_storage_(samples|metadata)_failed_total'}");
    expect(failures.map(({ value }) => value[1])).toEqual(["0", "0", "0", "0"]);
  });
});
