import { startOrzo } from "../support/orzo.ts";
import { test as base, expect, expectAccessible, submitPassword } from "./fixtures.ts";

const test = base.extend({
  orzo: async ({ settings }, use) => {
    const orzo = await startOrzo({ settings, args: ["--demo"] });
    await use(orzo);
    await orzo.dispose();
  },
});

test("the demo is marked as simulated, and has a dashboard with a line for each project", async ({ page, orzo }) => {
  const mark = page.getByText("Simulated cloud");
  await page.goto("/dashboards/");
  await expect(page.getByLabel("User name")).toBeVisible();
  await expect(mark).toBeVisible();
  await submitPassword(page, orzo.password);
  await page.getByRole("link", { name: "The cloud by project" }).click();
  for (const project of ["analytics", "payments", "platform", "storefront"]) {
    await expect(page.getByRole("region", { name: "vCPUs allocated" })).toContainText(project);
  }
  await expect(mark).toBeVisible();
  await expectAccessible(page);
});
