import type { Page } from "@playwright/test";
import type { Orzo } from "../support/orzo.ts";
import { expect, post } from "./fixtures.ts";

export const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });

export const field = (page: Page, label: string) => page.getByRole("dialog").getByLabel(label, { exact: true });

export const submit = (page: Page) => page.getByRole("dialog").locator("[type=submit]").click();

export async function moreActions(page: Page, action: string) {
  await button(page, "More actions").click();
  await page.getByRole("menuitem", { name: action }).click();
}

/** Chooses from an open picker. */
export async function pick(page: Page, option: string) {
  await page.getByPlaceholder("Search", { exact: true }).fill(option);
  await page.getByRole("listbox").getByText(option, { exact: true }).click();
}

export async function signInAs(page: Page, orzo: Orzo, role: string, project: string, path: string) {
  const user = { name: `${role}-of-${project}`, password: "a long enough password" };
  await post(orzo, "/trpc/users.create", { ...user, role, project });
  const reply = await page.request.post("/trpc/session.signIn", { data: user, headers: { origin: orzo.url } });
  expect(reply.status()).toBe(200);
  await page.goto(path);
}
