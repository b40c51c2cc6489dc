import { expect, onTestFinished, test } from "vitest";
import { runOrzo, startOrzo } from "./support/orzo.ts";

test("orzo usage prints a table, JSON and CSV, with the server's carry-forward", async () => {
  const orzo = await startOrzo({ settings: { "polling.enabled": false, "usage.carry_forward": "2h" } });
  onTestFinished(orzo.dispose);
  for (const [project_id, value] of Object.entries({ red: 1000, blue: 0.25 })) {
    const life = { started_at: "2024-03-01", ended_at: "2024-03-01T08:00" };
    const resource = { id: project_id, project_id, metrics: { memory: { unit: "MB" } }, ...life };
    const { body } = await orzo.request("POST", "/v1/resource/generic", resource);
    await orzo.request("POST", `/v1/metric/${body.metrics.memory}/measures`, [{ timestamp: "2024-03-01", value }]);
  }
  const env = { ORZO_URL: orzo.url, ORZO_USER: "admin", ORZO_PASSWORD: orzo.password };
  const usage = (...args) => runOrzo(["usage", "-m", "memory", "--month", "2024-03", ...args], { env });

  expect((await usage()).stdout).toBe(`From 2024-03-01T00:00:00+00:00 to 2024-04-01T00:00:00+00:00

memory (gauge), in MB-hours
+------------+---------+---------+-------+
| project_id | Usage   | Covered | Marks |
+------------+---------+---------+-------+
| blue       | 0.5     | 25%     |       |
| red        | 2,000   | 25%     |       |
| Total      | 2,000.5 | 25%     |       |
+------------+---------+---------+-------+
`);

  const path = "/v1/usage?metric=memory&month=2024-03";
  const csv = await usage("--csv", "--split", "hour", "-g", "id");
  expect(csv.stdout).toBe((await orzo.request("GET", `${path}&split=hour&groupby=id&format=csv`)).body);
  expect(csv.stdout.split("\r\n")).toHaveLength(1 + 16 + 1);

  const empty = await usage("--json", "--filter", "project_id = green");
  expect([JSON.parse(empty.stdout).metrics, empty.stderr]).toEqual([
    [],
    expect.stringContaining("warning: No resource"),
  ]);

  const refused = await usage("--time-zone", "Paris");
  expect(refused).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("must name a time zone") });
});
