import { expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { chooseAction, confirmByName, expectFault, MARKUP } from "./forms.ts";
import { escapeDialog } from "./keys.ts";

test("rules are created, tried, renamed and deleted", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 409/);
  await signIn(page, orzo, "/rules/");
  const name = page.getByRole("dialog").getByLabel("Name");
  const verdict = page.getByRole("main").getByRole("status");

  await page.getByRole("button", { name: "New rule" }).click();
  await name.fill("a/b");
  await page.keyboard.press("Enter");
  await expectFault(name, /'\/' is not supported/);
  await expectFault(page.getByLabel("Pattern"), "Must not be empty");
  await expectFault(page.getByLabel("Archive policy"), "Choose one");
  await expectAccessible(page);
  await name.fill("disks");
  await page.getByLabel("Pattern").fill("disk.*");
  await page.getByLabel("Archive policy").selectOption("high");
  await page.getByRole("button", { name: "Create rule" }).click();
  await expect(page.getByRole("dialog")).toBeHidden();

  await page.getByLabel("Try a metric name").fill("disk.read");
  await expect(verdict).toHaveText("The rule disks wins, and gives it the policy high.");
  await expect(page.getByRole("row", { name: "default" })).toContainText("Matches, but later");
  expect((await post(orzo, "/v1/metric", { name: "disk.read" })).archive_policy_name).toBe("high");
  await expect(page).toHaveURL(/\?metric=disk\.read$/);
  await expectAccessible(page);

  await chooseAction(page, "disks", "Rename");
  await escapeDialog(page);
  await expect(page.getByRole("button", { name: "Actions for disks" })).toBeFocused();
  await chooseAction(page, "disks", "Rename");
  await name.fill("default");
  await page.keyboard.press("Enter");
  await expectFault(name, /already exists/);
  await name.fill(MARKUP);
  await page.keyboard.press("Enter");
  await expect(verdict).toContainText(`The rule ${MARKUP} wins`);

  await chooseAction(page, "default", "Delete");
  await confirmByName(page, "default");
  await expect(page.getByRole("dialog")).toBeHidden();
  await page.getByLabel("Try a metric name").fill("Disk.read");
  await expect(verdict).toContainText("No rule matches");
  await chooseAction(page, MARKUP, "Delete");
  await confirmByName(page, MARKUP);
  await expect(page.getByText("No rules", { exact: true })).toBeVisible();
  expect((await orzo.request("GET", "/v1/archive_policy_rule")).body).toEqual([]);
});
