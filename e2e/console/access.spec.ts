import { basicAuth } from "../support/orzo.ts";
import { expect, expectAccessible, signIn, test } from "./fixtures.ts";
import { chooseAction, confirmByName, expectFault, MARKUP } from "./forms.ts";
import { openPalette } from "./keys.ts";

const statusWith = async (orzo, authorization: string) =>
  (await fetch(`${orzo.url}/v1/metric`, { headers: { authorization } })).status;

async function takeSecret(page, label: string) {
  const secret = await page.getByRole("textbox", { name: label }).and(page.locator("[readonly]")).inputValue();
  await page.getByRole("button", { name: "Done" }).click();
  await expect(page.getByRole("dialog")).toBeHidden();
  return secret;
}

test("users are created, changed, reset and deleted", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 409/);
  await signIn(page, orzo, "/access/");
  const field = (label: string) => page.getByRole("dialog").getByLabel(label);
  await page.getByRole("button", { name: "New user" }).click();
  await field("Name").fill("a:b");
  await field("Password").fill("short");
  await page.keyboard.press("Enter");
  await expectFault(field("Name"), "Must not have a colon");
  await expectFault(field("Password"), "Must have at least 12 characters");
  await expectFault(field("Project"), "Members and readers need one");
  await expectAccessible(page);
  await field("Name").fill("admin");
  await field("Project").fill(MARKUP);
  await field("Password").clear();
  await page.keyboard.press("Enter");
  await expectFault(field("Name"), "There is already a user admin");
  await field("Name").fill("ann");
  await page.keyboard.press("Enter");
  const first = await takeSecret(page, "Password");
  expect(await statusWith(orzo, basicAuth("ann", first))).toBe(200);

  await chooseAction(page, "ann", "Edit role and project");
  await field("Role").selectOption("reader");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("row", { name: "ann" })).toContainText(`${MARKUP}reader`);
  await chooseAction(page, "admin", "Edit role and project");
  await field("Role").selectOption("service");
  await page.getByRole("button", { name: "Save" }).click();
  await expectFault(field("Role"), /is the last administrator/);
  await page.getByRole("button", { name: "Cancel" }).click();

  await chooseAction(page, "ann", "Reset password");
  await page.getByRole("button", { name: "Reset password" }).click();
  const second = await takeSecret(page, "Password");
  expect(await statusWith(orzo, basicAuth("ann", first))).toBe(401);
  expect(await statusWith(orzo, basicAuth("ann", second))).toBe(200);

  await chooseAction(page, "ann", "Delete");
  await confirmByName(page, "ann");
  await expect(page.getByText("Deleted ann")).toBeVisible();
  expect(await statusWith(orzo, basicAuth("ann", second))).toBe(401);
});

test("a token is shown once and revoked, and one's own password is changed", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 400/);
  await signIn(page, orzo, "/access/");
  await page.getByRole("button", { name: "New token" }).click();
  await page.getByRole("button", { name: "Create token" }).click();
  await expectFault(page.getByLabel("Name"), "Must not be empty");
  await page.getByLabel("Name").fill("billing");
  await page.keyboard.press("Enter");
  await expect(page.getByText("it can't be shown again")).toBeVisible();
  await expectAccessible(page);
  const token = await takeSecret(page, "Token");
  expect(await statusWith(orzo, `Bearer ${token}`)).toBe(200);
  await expect(page.getByRole("row", { name: "billing" })).toContainText(/\d{4}-\d\d-\d\d/);
  expect(await page.content()).not.toContain(token);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Revoke billing" }).click();
  await confirmByName(page, "billing");
  await expect(page.getByText("No tokens")).toBeVisible();
  expect(await statusWith(orzo, `Bearer ${token}`)).toBe(401);

  const password = "a new and long one";
  await page.getByRole("button", { name: "Change password" }).click();
  await page.getByLabel("Current password").fill("a guess");
  await page.getByLabel("New password").fill(password);
  await page.keyboard.press("Enter");
  await expectFault(page.getByLabel("Repeat it"), "Differs from the new password");
  await page.getByLabel("Repeat it").fill(password);
  await page.keyboard.press("Enter");
  await expectFault(page.getByLabel("Current password"), "Is not the current password");
  await page.getByLabel("Current password").fill(orzo.password);
  await page.keyboard.press("Enter");
  await expect(page.getByText("Changed your password")).toBeVisible();
  expect(await statusWith(orzo, basicAuth("admin", password))).toBe(200);
  await page.reload();
  await expect(page.getByRole("table", { name: "Users" })).toBeVisible();
});

test.describe("behind a proxy", () => {
  test.use({
    settings: { "polling.enabled": false, "auth.mode": "remoteuser", "auth.user_header": "x-remote-user" },
    extraHTTPHeaders: { "x-remote-user": "admin" },
  });

  test("there are no accounts to manage, and nothing to sign out of", async ({ page }) => {
    await page.goto("/access/?dialog=token");
    await expect(page.getByText("The proxy in front of Orzo says who you are")).toBeVisible();
    await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
    await expect(page.getByRole("button", { name: "Sign out" })).toHaveCount(0);
    await openPalette(page);
    await expect(page.getByRole("option", { name: "New rule" })).toBeVisible();
    await expect(page.getByRole("option", { name: /Sign out|token|user|password/ })).toHaveCount(0);
  });
});
