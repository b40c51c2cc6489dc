import { expect, type Locator, type Page } from "@playwright/test";
import type { Orzo } from "../support/orzo.ts";

/** Text that must stay text. It has no "/", so that it can be any name. */
export const MARKUP = `<img src=x onerror="alert(1)">&b #=1+1`;

/** The field is marked, and `message` is what a screen reader says with it. */
export async function expectFault(field: Locator, message: string | RegExp) {
  await expect(field).toHaveAttribute("aria-invalid", "true");
  await expect(field).toHaveAccessibleDescription(message);
}

export async function chooseAction(page: Page, name: string, action: string) {
  await page.getByRole("button", { name: `Actions for ${name}` }).click();
  await page.getByRole("menuitem", { name: action }).click();
}

export async function confirmByName(page: Page, name: string) {
  await page.getByLabel("to confirm").fill(name);
  await page.keyboard.press("Enter");
}

/** Calls a mutation in the page's session. */
export async function mutate(page: Page, orzo: Orzo, procedure: string, data: object) {
  const reply = await page.request.post(`/trpc/${procedure}`, { data, headers: { origin: orzo.url } });
  expect(reply.status(), await reply.text()).toBe(200);
  return (await reply.json()).result.data;
}
