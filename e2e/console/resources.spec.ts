import { expectCharted } from "./chart.ts";
import { createMetric, expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { chooseAction, confirmByName, expectFault, MARKUP } from "./forms.ts";
import { button, field, moreActions, pick, signInAs, submit } from "./inventory.ts";

const VM = {
  name: "vm",
  attributes: {
    display_name: { type: "string", required: true },
    cores: { type: "number", required: false, min: 1 },
    "os.patched": { type: "bool", required: false },
    launched: { type: "datetime", required: false },
  },
};

test("resources are searched, filtered, sorted and paged, each for those who may see it", async ({
  page,
  orzo,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 400/);
  await signIn(page, orzo, "/resources/");
  await expect(page.getByText("No resources yet")).toBeVisible();
  await post(orzo, "/v1/resource_type", VM);
  const vms = Array.from({ length: 51 }, (_, n) => `vm-${100 + n}`);
  for (const [n, name] of vms.entries()) {
    await post(orzo, "/v1/resource/vm", {
      id: `i-${n}`,
      display_name: name,
      cores: n + 1,
      project_id: n < 2 ? "blue" : "red",
    });
  }
  await post(orzo, "/v1/resource/generic", { id: MARKUP });
  await page.reload();
  const names = page.locator("td:first-child a");
  await expect(names).toHaveText([MARKUP, ...vms.slice(0, 49)]);
  await button(page, "Next").click();
  await expect(names).toHaveText(vms.slice(49));
  await page.getByRole("searchbox").fill("VM-14");
  await expect(names).toHaveText(vms.slice(40, 50));

  const filter = page.getByRole("textbox", { name: "Filter by attributes" });
  const apply = (text: string) => filter.fill(text).then(() => filter.press("Enter"));
  await apply("cores > > 48");
  await expectFault(filter, "Expected a value, found '> 48', at character 9.");
  expect(await filter.evaluate((input) => input.selectionStart)).toBe(8);
  await apply("started_at > soon");
  await expectFault(filter, /Invalid value/);
  await apply("cores > 48");
  await expectFault(filter, "Choose a type that has the attribute cores.");
  await button(page, "Type Any").click();
  await pick(page, "vm");
  await button(page, "Name").click();
  await expect(page).toHaveURL(/descending=true/);
  await page.reload();
  await expect(page.locator("tbody tr")).toHaveText([/vm-149.*50red/, /vm-148.*49red/]);
  await expectAccessible(page);
  await button(page, "Project Any").click();
  await pick(page, "blue");
  await button(page, "Show all resources").click();
  await expect(filter).toHaveValue("");

  await signInAs(page, orzo, "member", "blue", "/resources/");
  await expect(names).toHaveText(vms.slice(0, 2));
  await expect(button(page, "New resource")).toBeVisible();
  await names.first().click();
  await expect(page.getByRole("region", { name: "History" })).toContainText("Created");
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
  await page.goto("/resource-types/");
  await expect(page.getByRole("link", { name: "2 resources" })).toBeVisible();
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
});

test("a resource is created, charted, edited, ended and deleted", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 40[09]/);
  await post(orzo, "/v1/resource_type", VM);
  await post(orzo, "/v1/resource/generic", { id: "taken" });
  await signIn(page, orzo, "/resources/");

  await button(page, "New resource").click();
  await field(page, "Type").selectOption("vm");
  await field(page, "cores").fill("0");
  await submit(page);
  await expectFault(field(page, "display_name"), "A value is required");
  await expectFault(field(page, "cores"), /1/);
  await expectAccessible(page);
  await field(page, "display_name").fill(MARKUP);
  await field(page, "cores").fill("2");
  await field(page, "launched").fill("soon");
  await expectFault(field(page, "launched"), /“soon” is not a time/);
  await field(page, "launched").fill("2024-05-01T04:30:00.25Z");
  await field(page, "Started").fill("2024-05-01 10:00");
  await field(page, "ID").fill("taken");
  await submit(page);
  await expectFault(field(page, "ID"), /already exists/);
  await field(page, "ID").fill("");
  await submit(page);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(MARKUP);
  await expect(page.getByText("No metrics yet")).toBeVisible();
  const id = new URL(page.url()).searchParams.get("id");

  const at = (minute: number) => `2024-05-01T05:0${minute}:00Z`;
  await createMetric(
    orzo,
    { name: "network.incoming.bytes", unit: "B", resource_id: id },
    { [at(0)]: 600, [at(1)]: 1200, [at(2)]: 3000, [at(3)]: 60 },
  );
  await createMetric(orzo, { name: "memory", unit: "MB", resource_id: id }, { [at(0)]: 512 });
  await page.goto(`/resources/view/?id=${id}&range=${at(0)}..${at(5)}`);
  await expectCharted(
    page,
    "network.incoming.bytes",
    [/10:31.* 10 B\/s/, /10:32.* 30 B\/s/, /10:33.* 1 B\/s/].map(expect.stringMatching),
  );
  await expectCharted(page, "memory", [expect.stringMatching(/10:30.* 512 MB/)]);

  await button(page, "Edit").click();
  await field(page, "display_name").fill("");
  await field(page, "cores").fill("4");
  await field(page, "os.patched").selectOption("true");
  await submit(page);
  await expectFault(field(page, "display_name"), "A value is required");
  await field(page, "display_name").fill(MARKUP);
  await submit(page);

  await moreActions(page, "End resource");
  await field(page, "Ended").fill("2020-01-01");
  await submit(page);
  await expectFault(field(page, "Ended"), /cannot be after/);
  await expectAccessible(page);
  await field(page, "Ended").fill("2024-05-02 10:00");
  await submit(page);
  await expect(page.getByRole("region", { name: "History" }).getByRole("listitem")).toHaveText([
    /^Ended.*Ended2024-05-02 10:00 UTC\+5:30$/,
    /^Changed.*5:30cores24os.patchedtrue$/,
    /^Created.*cores2/,
  ]);
  await expectAccessible(page);
  expect((await orzo.request("GET", `/v1/resource/vm/${id}`)).body).toMatchObject({
    original_resource_id: id,
    started_at: "2024-05-01T04:30:00+00:00",
    launched: "2024-05-01T04:30:00.250000+00:00",
  });

  await moreActions(page, "Delete resource");
  await expect(page.getByRole("dialog")).toContainText("its 2 metrics");
  await confirmByName(page, MARKUP);
  await expect(page.locator("td:first-child a")).toHaveText(["taken"]);
});

test("a type is created, its attributes are changed, and it is deleted", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 409/);
  await signIn(page, orzo, "/resource-types/");
  const expectCells = (...texts) =>
    expect(page.locator("tbody td:not(:last-child)")).toHaveText(texts, { useInnerText: true });

  await button(page, "New type").click();
  await field(page, "Name").fill("generic");
  await page.getByRole("dialog").getByRole("button", { name: "Add attribute" }).click();
  await field(page, "Attribute name").fill("id");
  await submit(page);
  await expectFault(field(page, "Attribute name"), /built-in fields/);
  await field(page, "Attribute name").fill("zone");
  await field(page, "Maximum length").fill("999");
  await submit(page);
  await expectFault(field(page, "Maximum length"), /at most 256/);
  await expectAccessible(page);
  await field(page, "Maximum length").fill("8");
  await submit(page);
  await expectFault(field(page, "Name"), /already exists/);
  await field(page, "Name").fill("disk");
  await submit(page);
  await expectCells("zone", "Text, up to 8 characters", "Optional");
  const { id } = await post(orzo, "/v1/resource/disk", { id: "sda", zone: "north" });

  await button(page, "Add attribute").click();
  await field(page, "Attribute name").fill("zone");
  await submit(page);
  await expectFault(field(page, "Attribute name"), "Another attribute has this name");
  await field(page, "Attribute name").fill("size");
  await field(page, "Holds").selectOption("number");
  await field(page, "Minimum").fill("1");
  await field(page, "Required").check();
  await submit(page);
  await expectFault(field(page, "Value for existing resources"), "A required attribute needs one");
  await expectAccessible(page);
  await field(page, "Value for existing resources").fill("10");
  await submit(page);

  await chooseAction(page, "size", "Change");
  await field(page, "Maximum").fill("0");
  await submit(page);
  await expectFault(field(page, "Minimum"), /above the maximum/);
  await field(page, "Maximum").fill("99");
  await submit(page);
  await chooseAction(page, "zone", "Remove");
  await confirmByName(page, "zone");
  await expectCells("size", "Number, 1 to 99", "Required");
  const { body } = await orzo.request("GET", `/v1/resource/disk/${id}`);
  expect([body.size, body.zone]).toEqual([10, undefined]);

  await page.reload();
  await expect(page.getByText("Used by 1 resource, so it can't be deleted.")).toBeVisible();
  await expectAccessible(page);
  await orzo.request("DELETE", `/v1/resource/disk/${id}`);
  await page.reload();
  await moreActions(page, "Delete type");
  await confirmByName(page, "disk");
  await expect(page.getByRole("navigation", { name: "Resource types" }).getByRole("link")).toHaveText(["generic0"]);
});
