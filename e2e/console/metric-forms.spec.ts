import { startOrzo } from "../support/orzo.ts";
import { createMetric, expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { confirmByName, expectFault, MARKUP } from "./forms.ts";
import { button, field, moreActions, pick, submit } from "./inventory.ts";

test("a metric is created, filled, edited, moved, emptied and deleted", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 409/);
  const resource = await post(orzo, "/v1/resource/generic", { id: "web-1" });
  await createMetric(orzo, { name: "taken", resource_id: resource.id });
  await createMetric(orzo, { name: "loose", archive_policy_name: "low" });
  await signIn(page, orzo, "/metrics/");
  const names = page.locator("td:first-child a");

  await test.step("sort and filter", async () => {
    await button(page, "Name").click();
    await expect(names).toHaveText(["taken", "loose"]);
    await button(page, "Policy Any").click();
    await pick(page, "low");
    await expect(names).toHaveText(["loose"]);
    await button(page, "Resource Any").click();
    await expect(page.getByRole("option")).toHaveCount(2);
    await expectAccessible(page);
    await pick(page, "web-1");
    await expect(page.getByText("No metric matches")).toBeVisible();
    await page.goto(`/metrics/?resource=${resource.id}`);
    await expect(names).toHaveText(["taken"]);
    await expect(button(page, "Resource web-1")).toBeVisible();
    await expectAccessible(page);
    await page.goto("/metrics/?policy=low");
  });

  await test.step("create", async () => {
    await button(page, "New metric").click();
    await field(page, "Resource").click();
    await pick(page, "web-1");
    await field(page, "Unit").fill("u".repeat(32));
    await submit(page);
    await expectFault(field(page, "Unit"), /at most 31/);
    await field(page, "Unit").fill("B");
    await expectFault(field(page, "Name"), /needs one/);
    await expectAccessible(page);
    await field(page, "Name").fill("taken");
    await submit(page);
    await expectFault(field(page, "Name"), /already exists/);
    await field(page, "Name").fill(MARKUP);
    await submit(page);
    await expect(page.getByRole("heading", { level: 1 })).toHaveText(MARKUP);
  });
  const id = new URL(page.url()).searchParams.get("id");
  const stored = async () => (await orzo.request("GET", `/v1/metric/${id}/measures?granularity=3600`)).body;
  await expect(page.getByRole("link", { name: "Open in Explore" })).toHaveAttribute("href", `/explore/?metrics=${id}`);

  await test.step("edit and move", async () => {
    await moreActions(page, "Edit unit and kind");
    await field(page, "Unit").fill("W");
    await field(page, "Kind").selectOption("gauge");
    await expectAccessible(page);
    await submit(page);
    await expect(page.getByRole("region", { name: "Metric" })).toContainText(/Kindgauge.*UnitW/);

    await moreActions(page, "Move to another policy");
    await submit(page);
    await expectFault(field(page, "New policy"), "Choose a policy");
    await field(page, "New policy").selectOption("medium");
    await expectAccessible(page);
    await submit(page);
    await expect(page.getByRole("region", { name: "Archive policy" })).toContainText("medium");
  });

  await test.step("add measures", async () => {
    await button(page, "Add measures").click();
    const text = field(page, "Measures, in W");
    await submit(page);
    await expectFault(text, "Give at least one measure");
    await text.fill("2024-05-01 10:30, 1\n2024-05-01 11:30, lots");
    await expectFault(text, "Line 2: “lots” is not a number.");
    await expectAccessible(page);
    await text.fill("time\tvalue\n2024-05-01 10:30\t1,5\n2024-05-01T06:00:00Z\t2\n");
    await submit(page);
    await expect(page.getByText("Added 2 measures")).toBeVisible();
    expect(await stored()).toEqual([
      ["2024-05-01T05:00:00+00:00", 3600, 1.5],
      ["2024-05-01T06:00:00+00:00", 3600, 2],
    ]);
  });

  await test.step("delete measures", async () => {
    await moreActions(page, "Delete measures");
    await field(page, "From").fill("2024-05-01 11:00");
    await field(page, "Until, not including").fill("2024-05-01 10:00");
    await submit(page);
    await expectFault(field(page, "Until, not including"), "Must be after the start");
    await expectAccessible(page);
    await field(page, "Until, not including").fill("");
    await confirmByName(page, "another");
    await expectFault(page.getByLabel("to confirm"), "That is not the name");
    await confirmByName(page, MARKUP);
    await expect(page.getByRole("table", { name: "Deleted measures" })).toContainText(
      "All measures from 2024-05-01 11:00 UTC+5:30 onadmin",
    );
    expect(await stored()).toEqual([["2024-05-01T05:00:00+00:00", 3600, 1.5]]);
    await expect(page.getByRole("dialog")).toBeHidden();
    await expectAccessible(page);
  });

  await moreActions(page, "Delete metric");
  await confirmByName(page, MARKUP);
  await expect(names).toHaveText(["loose", "taken"]);
  expect((await orzo.request("GET", `/v1/metric/${id}`)).status).toBe(404);
});

/** Measures are rolled up once they have lain for an hour, so these are written by a server whose clock is behind. */
const withRollUps = test.extend({
  orzo: async ({ settings }, use) => {
    const clock = "--import=data:text/javascript,Date.now=(now=>()=>now()-3*3600e3)(Date.now)";
    const before = await startOrzo({ settings, env: { NODE_OPTIONS: clock } });
    await post(before, "/v1/archive_policy", {
      name: "daily",
      definition: [
        { granularity: 86400, points: 3 },
        { granularity: 7 * 86400, points: 99 },
      ],
    });
    await createMetric(
      before,
      { name: "old", archive_policy_name: "daily" },
      { "2024-04-01T12:00:00Z": 1, "2024-05-01T12:00:00Z": 2 },
    );
    await before.stop();
    const { dataDir, password } = before;
    const orzo = await startOrzo({ settings, dataDir, password });
    await use(orzo);
    await orzo.dispose();
    await before.dispose();
  },
});

withRollUps("what rolled-up history can't take or give is named", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 400/);
  const [{ id }] = (await orzo.request("GET", "/v1/metric")).body;
  await signIn(page, orzo, `/metrics/view/?id=${id}`);
  const ancient = { id, measures: [[Date.parse("2024-03-01T00:00:00Z") * 1000, 0]] };
  await expect.poll(async () => (await post(orzo, "/trpc/measures.add", ancient)).result.data.accepted).toBe(0);

  await button(page, "Add measures").click();
  await field(page, "Measures").fill("2024-05-01 20:00, 3\n2024-04-02 20:00, 4");
  await submit(page);
  await expect(page.getByRole("dialog", { name: "1 measure came too late" })).toContainText("Added 1 measure");
  await expect(page.getByRole("table", { name: "Late measures" }).getByRole("cell")).toHaveText([
    "2",
    "2024-04-02 20:00",
    "4",
  ]);
  await expectAccessible(page);
  await button(page, "Done").click();

  await moreActions(page, "Delete measures");
  await field(page, "From").fill("2024-04-01 10:00");
  await confirmByName(page, "old");
  await expectFault(field(page, "From"), /cuts the rolled-up bucket/);
  await button(page, "Cancel").click();

  await moreActions(page, "Move to another policy");
  await field(page, "New policy").selectOption("medium");
  await submit(page);
  await expect(page.getByRole("dialog", { name: "Moved to medium, with gaps" })).toContainText(/1 hour.*2024-04.*mean/);
  await expectAccessible(page);
});
