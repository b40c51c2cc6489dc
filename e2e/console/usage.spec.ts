import { readFileSync } from "node:fs";
import { choose, expectCharted } from "./chart.ts";
import { expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { HOSTILE } from "./small-cloud.ts";

/** The browser's May: it is five and a half hours ahead of UTC. */
const MAY = "range=2024-04-30T18:30:00Z..2024-05-31T18:30:00Z";

/** Each lives for two hours, the first on May 1 and the second on May 2, and is measured at the start of some of them. */
const SERVERS = [
  ["web-1", "shop", [2, 4]],
  [HOSTILE, "shop", [1, 1]],
  ["bench", "lab", [8]],
] as const;

test("usage is shown by project with its coverage, drilled into, and saved as CSV", async ({ page, orzo }) => {
  await post(orzo, "/v1/resource_type", { name: "server", attributes: { name: { type: "string" } } });
  const hour = (at: number) => new Date(Date.parse("2024-05-01T17:30Z") + at * 3_600_000).toISOString();
  for (const [name, project_id, values] of SERVERS) {
    const metrics = { vcpus: { archive_policy_name: "low", unit: "vcpu" } };
    const life = { started_at: hour(0), ended_at: hour(2) };
    const server = await post(orzo, "/v1/resource/server", { id: name, name, project_id, metrics, ...life });
    const measures = values.map((value, at) => ({ timestamp: hour(at), value }));
    await post(orzo, `/v1/metric/${server.metrics.vcpus}/measures`, measures);
  }
  const rows = page.getByRole("table", { name: "Usage" }).locator("tbody tr, tfoot tr");

  await signIn(page, orzo, "/usage/?range=2024-05-31T18:30:00Z..2024-06-30T18:30:00Z");
  await expect(page.getByText("No usage in this period")).toBeVisible();
  await page.getByRole("button", { name: "Earlier" }).click();
  await expect(page).toHaveURL(`/usage/?${MAY}`);
  await expect(rows).toHaveText(["lab8.0050% covered", "shop8.00", "Total16.0083.3% covered"]);
  await expect(page.getByText("No data for 1 h of resource time")).toBeVisible();
  await expectAccessible(page);

  await choose(page, "Split", "By month");
  await expectCharted(page, "vcpus", ["2024-05-01 00:00 UTC+5:30: lab 8 vcpu-hours, shop 8 vcpu-hours"]);
  await choose(page, "Split", "By day");
  await page.getByRole("table").getByRole("button", { name: "shop" }).click();
  await page.getByRole("table").getByRole("button", { name: "vcpus" }).click();
  await expect(page).toHaveURL(/sort=vcpus/);
  await page.reload();
  await expect(rows).toHaveText(["web-1server6.00", `${HOSTILE}server2.00`, "Total8.00"]);

  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "CSV" }).click();
  expect((await download).suggestedFilename()).toBe("orzo-usage-2024-05-01-to-2024-05-31.csv");
  const lines = readFileSync(await (await download).path(), "utf8").split("\r\n");
  const cells = lines.slice(1, -1).map((line) => line.split(","));
  expect(cells.map(([, , , name, start, , value]) => `${name} ${start.slice(1, 11)} ${value}`).sort()).toEqual([
    `"'${HOSTILE}" 2024-05-01 1`,
    `"'${HOSTILE}" 2024-05-02 1`,
    '"web-1" 2024-05-01 2',
    '"web-1" 2024-05-02 4',
  ]);

  await page.getByRole("button", { name: "Remove Project: shop" }).click();
  await expect(rows).toHaveCount(3);
  await expect(rows.last()).toContainText("16.00");
});
