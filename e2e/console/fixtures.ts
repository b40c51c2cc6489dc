import { test as base, expect, type Page } from "@playwright/test";
import { type Orzo, type StartOptions, startOrzo } from "../support/orzo.ts";

export { expectAccessible } from "./accessible.ts";
export { expect };

interface Fixtures {
  settings: StartOptions["settings"];
  /** The built program, new for each test. */
  orzo: Orzo;
  /** The browser logs each refused request as an error, so a test that provokes one names it here. */
  expectedErrors: RegExp[];
}

/** Fails on any error in the browser's console, and on any request to another host. */
export const test = base.extend<Fixtures>({
  settings: [{ "polling.enabled": false }, { option: true }],

  orzo: async ({ settings }, use) => {
    const orzo = await startOrzo({ settings });
    await use(orzo);
    await orzo.dispose();
  },

  baseURL: ({ orzo }, use) => use(orzo.url),

  expectedErrors: [
    async ({ page, orzo }, use) => {
      const errors: string[] = [];
      const expected: RegExp[] = [];
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      page.on("pageerror", (error) => errors.push(String(error)));
      // Only watched, since routing would switch the browser's cache off. No other host resolves.
      page.on("request", (request) => {
        if (new URL(request.url()).origin !== orzo.url) errors.push(`Request to another host: ${request.url()}`);
      });
      await use(expected);
      expect(errors.filter((error) => !expected.some((pattern) => pattern.test(error)))).toEqual([]);
    },
    { auto: true },
  ],
});

export async function submitPassword(page: Page, password: string) {
  await page.getByLabel("User name").fill("admin");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
}

/** Opens `path` as the administrator, by way of the sign-in page. */
export async function signIn(page: Page, orzo: Orzo, path = "/") {
  await page.goto(path);
  await submitPassword(page, orzo.password);
  await expect(page.getByRole("main")).toHaveId("content");
}

/** Posts to the v1 API, which must accept it. */
export async function post(orzo: Orzo, path: string, body: unknown) {
  const reply = await orzo.request("POST", path, body);
  expect(reply.status, JSON.stringify(reply.body)).toBeLessThan(300);
  return reply.body;
}

/** Creates a metric with measures, given as values by timestamp, and returns its id. */
export async function createMetric(orzo: Orzo, fields: object, measures: Record<string, number> = {}) {
  const { id } = await post(orzo, "/v1/metric", { archive_policy_name: "medium", ...fields });
  const body = Object.entries(measures).map(([timestamp, value]) => ({ timestamp, value }));
  if (body.length > 0) await post(orzo, `/v1/metric/${id}/measures`, body);
  return id as string;
}
