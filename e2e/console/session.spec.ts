import { expect, signIn, submitPassword, test } from "./fixtures.ts";

test("a wrong password is refused, and the right one leads to the page asked for", async ({
  page,
  orzo,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 401/);
  await page.goto("/metrics/?q=disk");
  await submitPassword(page, "not the password");
  await expect(page.getByRole("main").getByRole("alert")).toContainText(/password/i);
  await expect(page).toHaveURL(/\/sign-in\//);

  await submitPassword(page, orzo.password);
  await expect(page).toHaveURL("/metrics/?q=disk");
  await expect(page.getByRole("searchbox")).toHaveValue("disk");
});

test("signing out ends the session", async ({ page, orzo }) => {
  await signIn(page, orzo);
  await page.getByRole("button", { name: "Sign out" }).click();
  await expect(page).toHaveURL("/sign-in/");
  await page.goto("/metrics/");
  await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();
});

test("a session that ends under an open page leads back to sign-in", async ({
  page,
  context,
  orzo,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 401/);
  await signIn(page, orzo);
  await context.clearCookies();
  await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();
});
