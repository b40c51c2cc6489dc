import { chartOf, choose, expectCharted, typeRange } from "./chart.ts";
import { expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { createServers, HOSTILE, RANGE, readings } from "./small-cloud.ts";

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function act(page, menu, item) {
  await press(page, menu);
  await page.getByRole("menuitem", { name: item }).click();
}

test("charts are saved, edited, moved and removed, and share a range and a crosshair", async ({ page, orzo }) => {
  const [first, second] = await createServers(orzo);
  const titles = page.getByRole("main").getByRole("heading", { level: 2 });
  await signIn(page, orzo, `/explore/?metrics=${first}&${RANGE}`);
  await press(page, "Save to dashboard");
  await page.getByLabel("Title").fill(HOSTILE);
  await press(page, "Save");
  await expect(page.getByLabel("Name of the new dashboard")).toHaveAccessibleDescription("Must not be empty");
  await expectAccessible(page);
  await page.getByLabel("Name of the new dashboard").fill("Racks");
  await press(page, "Save");
  await expectCharted(page, HOSTILE, readings(...[10, 20, 30, 40].map((watts) => `web-1 · power ${watts} W`)));

  await page.getByRole("link", { name: "Add chart" }).click();
  await page.getByRole("combobox", { name: "Add a metric" }).fill(second);
  await page.getByRole("option", { name: "web-2" }).click();
  await expect(page.getByText(/^1 series in/)).toBeVisible();
  await press(page, "Save to dashboard");
  await press(page, "Save");
  await expect(titles).toHaveText([HOSTILE, "power"]);
  await expect(chartOf(page, "power")).toBeVisible();
  await chartOf(page, HOSTILE).press("Home");
  await expect(chartOf(page, "power")).toHaveAttribute("aria-valuetext", readings("web-2 · power 1 W")[0]);
  await expectAccessible(page);
  await typeRange(page, "2024-05-01 15:30 to 15:32");
  for (const label of [HOSTILE, "power"]) await expect(chartOf(page, label)).toHaveAttribute("aria-valuemax", "2");

  await act(page, "Actions for power", "Edit in Explore");
  await choose(page, "Granularity", "1 hour");
  await choose(page, "Method", "max");
  await press(page, "Save chart");
  await page.getByLabel("Title").fill("Peak");
  await press(page, "Save");
  await expectCharted(page, "Peak", readings("web-2 · power 4 W"));
  await act(page, "Actions for Peak", "Move earlier");
  await expect(titles).toHaveText(["Peak", HOSTILE]);
  await act(page, `Actions for ${HOSTILE}`, "Remove");
  await press(page, "Remove chart");
  await expect(titles).toHaveText(["Peak"]);

  await orzo.request("DELETE", `/v1/metric/${second}`);
  await page.reload();
  await expect(page.getByText("No such metric")).toBeVisible();
});

test("dashboards are created, renamed and deleted", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of (404|409)/);
  await post(orzo, "/trpc/dashboards.create", { name: "Taken" });
  await signIn(page, orzo, "/dashboards/");
  await expect(page.getByRole("link", { name: "Taken" })).toBeVisible();
  await expectAccessible(page);
  await press(page, "New dashboard");
  const name = page.getByRole("dialog").getByLabel("Name");
  await name.fill("Taken");
  await press(page, "Create dashboard");
  await expect(name).toHaveAccessibleDescription("There is a dashboard of this name already");
  await expectAccessible(page);
  await name.fill("Racks");
  await press(page, "Create dashboard");
  await expect(page.getByText("No charts yet")).toBeVisible();
  const address = page.url();

  await act(page, "Dashboard actions", "Rename");
  await name.fill(HOSTILE);
  await press(page, "Rename");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(HOSTILE);
  await act(page, "Dashboard actions", "Delete");
  await page.getByLabel("to confirm").fill(HOSTILE);
  await press(page, "Delete dashboard");
  await expect(page.getByRole("table").getByRole("link")).toHaveText(["Taken"]);
  await page.goto(address);
  await expect(page.getByText("No such dashboard")).toBeVisible();
});

test("a reader sees the project's dashboard, and no way to change it", async ({ page, orzo }) => {
  await createServers(orzo);
  const password = "a long enough password";
  const [member, reader] = ["member", "reader"].map((role) => ({ name: role, role, project: "shop", password }));
  for (const user of [member, reader]) await post(orzo, "/trpc/users.create", user);
  const signInAs = ({ name }) => page.request.post("/trpc/session.signIn", { data: { name, password } });
  await signInAs(member);
  const query = { by: "name", name: "power", resources: { type: "server" }, combine: "sum" };
  const created = await page.request.post("/trpc/dashboards.create", {
    data: { name: "Shop", charts: [{ title: "Total", query }] },
  });
  await signInAs(reader);

  await page.goto(`/dashboards/view/?id=${(await created.json()).result.data.id}&${RANGE}`);
  await expectCharted(page, "Total", readings("power 11 W", "power 22 W", "power 33 W", "power 44 W"));
  await expect(page.getByRole("link", { name: "Add chart" }).or(page.getByLabel("Dashboard actions"))).toHaveCount(0);
  await press(page, "Actions for Total");
  await expect(page.getByRole("menuitem")).toHaveText(["Open in Explore", "Download CSV"]);
  await page.getByRole("menuitem").first().click();
  await expect(page.getByText(/^1 series in/)).toBeVisible();
  await expect(page.getByRole("button", { name: "Save" })).toHaveCount(0);
});
