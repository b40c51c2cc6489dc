import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { startOrzo } from "../support/orzo.ts";
import { createMetric, expect, expectAccessible, signIn, test } from "./fixtures.ts";

const SETTINGS = { "polling.enabled": false, "cluster.timeout": "4s", "metricd.delay": "100ms" };

test.use({ settings: { ...SETTINGS, roles: "api" } });

test("nodes are listed with their leases and operations, and one that dies is named", async ({ page, orzo }) => {
  const shared = {
    "indexer.url": `sqlite://${join(orzo.dataDir, "indexer.db")}`,
    "storage.url": pathToFileURL(join(orzo.dataDir, "objects")).href,
  };
  const second = await startOrzo({ settings: { ...SETTINGS, ...shared, roles: "metricd" } });
  try {
    await createMetric(orzo, {}, { [new Date().toISOString()]: 1 });
    await signIn(page, orzo, "/nodes/");
    const rows = page.getByRole("table", { name: "Nodes" }).getByRole("row");
    const [api, metricd] = [rows.filter({ hasText: "api" }), rows.filter({ hasText: "metricd" })];
    await expect(metricd).toContainText("Up");
    const id = await metricd.getByRole("button").innerText();
    const leases = page.getByRole("region", { name: "Leases" });
    await expect(leases.getByRole("term")).toHaveText([id]);
    await expectAccessible(page);

    // The second node wrote one block, and nothing else.
    const writes = page.getByRole("table", { name: "Storage" }).getByRole("row", { name: "Write" });
    await metricd.getByRole("button").click();
    await expect(writes.getByRole("cell").nth(1)).toHaveText("1");
    await api.getByRole("button").click();
    await expect(page).toHaveURL(/node=/);
    await expect(leases).toContainText("No leases");

    await second.kill();
    await expect(metricd).toContainText("Silent");
    await page.getByRole("link", { name: "Overview" }).click();
    const health = page.getByRole("region", { name: "Health" });
    await expect(health).toContainText("No node runs metricd");
    await expect(health).toContainText(`No heartbeat from ${id}`);
  } finally {
    await second.dispose();
  }
});
