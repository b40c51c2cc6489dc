import { createMetric, expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { confirmByName, expectFault, MARKUP } from "./forms.ts";

const partOf = (page, row: number, part: string) => page.getByRole("group", { name: `Row ${row}` }).getByLabel(part);

test("a policy is created from any two of three, with its faults beside their fields", async ({
  page,
  orzo,
  expectedErrors,
}) => {
  expectedErrors.push(/status of (400|409)/);
  await signIn(page, orzo, "/policies/");
  await expect(page.getByRole("row", { name: /^low/ })).toContainText(/5 minutes for 30 days.*405 KiB/);
  await expectAccessible(page);
  await page.getByRole("button", { name: "New policy" }).click();
  const [name, methods] = [page.getByLabel("Name", { exact: true }), page.getByLabel("Aggregation methods")];
  const create = page.getByRole("button", { name: "Create policy" });
  const size = page.getByRole("status", { name: "Size per metric" });

  await create.click();
  await expectFault(name, "Must not be empty");
  await expect(name).toBeFocused();
  await expectFault(partOf(page, 1, "Timespan"), /At least two/);
  await name.fill("low");
  await partOf(page, 1, "Granularity").fill("often");
  await expectFault(partOf(page, 1, "Granularity"), /such as 5m/);
  await partOf(page, 1, "Granularity").fill("5m");
  await expect(size).toHaveText("Unbounded");
  await partOf(page, 1, "Timespan").fill("30 days");
  await expect(partOf(page, 1, "Points")).toHaveAttribute("placeholder", "= 8,640");
  await expect(size).toHaveText("405 KiB");
  await partOf(page, 1, "Points").fill("288");
  await expect(partOf(page, 1, "Timespan")).toHaveAttribute("placeholder", "= 1 day");

  await page.getByRole("button", { name: "Add granularity" }).click();
  await partOf(page, 2, "Points").fill("24");
  await partOf(page, 2, "Timespan").fill("2h");
  await expectFault(partOf(page, 2, "Granularity"), "Another row has this granularity");
  await partOf(page, 2, "Timespan").fill("24d");
  await expect(page.getByRole("figure")).toContainText(/5 minutes for 1 day.*1 day for 24 days/);
  await methods.fill("mean, average");
  await expectFault(methods, "Not an aggregation method");
  await expectAccessible(page);

  await methods.fill("mean -mean");
  await create.click();
  await expectFault(methods, "No aggregation method is left");
  await methods.fill("mean, max");
  await expect(size).toHaveText("4.88 KiB");
  await create.click();
  await expectFault(name, "Archive policy low already exists");
  await name.fill(MARKUP);
  await create.click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(MARKUP);
  expect((await orzo.request("GET", `/v1/archive_policy/${encodeURIComponent(MARKUP)}`)).body).toMatchObject({
    aggregation_methods: ["mean", "max"],
    definition: [
      { granularity: "0:05:00", points: 288 },
      { granularity: "1 day, 0:00:00", points: 24 },
    ],
  });
});

test("shortening a policy needs consent, and deleting one says what still uses it", async ({
  page,
  orzo,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 409/);
  await post(orzo, "/v1/archive_policy", { name: "billing", definition: [{ granularity: 3600, points: 48 }] });
  await post(orzo, "/v1/archive_policy_rule", { name: "disks", metric_pattern: "d*", archive_policy_name: "billing" });
  const id = await createMetric(orzo, { name: "disk.size", archive_policy_name: "billing" });
  await signIn(page, orzo, "/policies/view/?name=billing");
  await expect(page.getByRole("region", { name: "Metrics that use it" })).toContainText(/List 1 metric.*disk\.size/);
  await expect(page.getByRole("region", { name: "Rules that choose it" })).toContainText("disks");
  await expectAccessible(page);

  await page.getByRole("button", { name: "Edit" }).click();
  await partOf(page, 1, "Timespan").fill("1d");
  await page.getByLabel("Back window").fill("3");
  await page.getByRole("button", { name: "Save" }).click();
  await expectFault(page.getByLabel("Delete what is older"), /Tick this/);
  await expectAccessible(page);
  await page.getByLabel("Delete what is older").check();
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("region", { name: "Retention" })).toContainText("1 hour for 1 day");
  await expect(page.getByRole("button", { name: "Edit" })).toBeFocused();
  const { body } = await orzo.request("GET", "/v1/archive_policy/billing");
  expect(body).toMatchObject({ back_window: 3, definition: [{ points: 24 }] });

  await page.getByRole("button", { name: "Delete" }).click();
  await expect(page.getByRole("dialog")).toContainText(/can't be deleted yet.*1 metric.*disks/);
  await orzo.request("DELETE", `/v1/metric/${id}`);
  await orzo.request("DELETE", "/v1/archive_policy_rule/disks");
  await page.reload();
  await expect(page.getByRole("region", { name: "Rules that choose it" })).toContainText("None");
  // The dialog counts the metrics again, and must have done so before the late one is made.
  const counted = page.waitForResponse(/policies\.metricCounts/);
  await page.getByRole("button", { name: "Delete" }).click();
  await counted;
  await confirmByName(page, "bill");
  await expectFault(page.getByLabel("to confirm"), "That is not the name");
  await expectAccessible(page);

  const late = await createMetric(orzo, { archive_policy_name: "billing" });
  await confirmByName(page, "billing");
  await expect(page.getByRole("dialog").getByRole("alert")).toHaveText("Archive policy billing is still in use");
  await orzo.request("DELETE", `/v1/metric/${late}`);
  await confirmByName(page, "billing");
  await expect(page.getByRole("table").getByRole("link")).toHaveText(["bool", "high", "low", "medium"]);
  await page.goto("/policies/view/?name=billing");
  await expect(page.getByText("There is no such policy")).toBeVisible();
});
