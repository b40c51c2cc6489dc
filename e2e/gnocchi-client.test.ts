import { execFile, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const installed = spawnSync("sh", ["-c", "command -v gnocchi"]).status === 0;

/** Each command starts Python anew, which takes a second or more. */
const TIME_LIMIT_MS = 300_000;

describe.skipIf(!installed)("Debian's gnocchi client (python3-gnocchiclient)", { timeout: TIME_LIMIT_MS }, () => {
  test("creates a policy, a rule, a resource and a metric, adds measures and shows their aggregates", async () => {
    const orzo = await orzoForTest({ settings: { "auth.mode": "basic", "polling.enabled": false } });
    const env = { PATH: process.env.PATH, TZ: "UTC", HOME: scratchFolder() };
    const login = ["--os-auth-type", "gnocchi-basic", "--user", "admin", "--endpoint", orzo.url];
    const run = (command) => promisify(execFile)("gnocchi", [...login, ...command.split(" ")], { env });
    const ask = async (command) => JSON.parse((await run(`${command} -f json`)).stdout);

    const definition = "-d granularity:5m,timespan:1d -d granularity:1h,points:48";
    expect(await ask(`archive-policy create billing ${definition} -m mean -m max`)).toMatchObject({
      definition: [
        { granularity: "0:05:00", points: 288 },
        { granularity: "1:00:00", timespan: "2 days, 0:00:00" },
      ],
    });
    await run("archive-policy-rule create disks -m disk.* -a billing");
    const resource = await ask("resource create web-1 -a project_id:red");
    const metric = await ask("metric create disk.usage -r web-1 -u GB");
    expect(metric).toMatchObject({ "archive_policy/name": "billing", resource_id: resource.id, unit: "GB" });

    await run("measures add -r web-1 disk.usage -m 2026-01-15T10:01:00@2 -m 2026-01-15T10:04:00@4");
    const batch = join(env.HOME, "batch.json");
    writeFileSync(batch, JSON.stringify({ [metric.id]: [{ timestamp: "2026-01-15T10:06:00", value: 9 }] }));
    await run(`measures batch-metrics ${batch}`);

    expect(await ask("measures show -r web-1 disk.usage --refresh")).toEqual([
      { timestamp: "2026-01-15T10:00:00+00:00", granularity: 3600, value: 5 },
      { timestamp: "2026-01-15T10:00:00+00:00", granularity: 300, value: 3 },
      { timestamp: "2026-01-15T10:05:00+00:00", granularity: 300, value: 9 },
    ]);
    expect(await ask(`measures show ${metric.id} --aggregation max --granularity 300 --stop 2026-01-15T10:05`)).toEqual(
      [{ timestamp: "2026-01-15T10:00:00+00:00", granularity: 300, value: 4 }],
    );
    expect(await ask(`metric show ${metric.id}`)).toMatchObject({ "resource/original_resource_id": "web-1" });
    expect(await ask("metric list")).toMatchObject([{ id: metric.id, "archive_policy/name": "billing" }]);
    await expect(run("archive-policy delete billing")).rejects.toThrow("Archive policy billing is still in use");
  });
});
