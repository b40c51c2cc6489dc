import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { test as base, createMetric, expect, expectAccessible, post, signIn } from "./fixtures.ts";
import { confirmByName, expectFault, MARKUP } from "./forms.ts";

const test = base.extend({
  /** It refuses calls until it is `up`, and keeps those that it takes. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  receiver: async ({}, use) => {
    const receiver = { up: false, calls: [] };
    const server = createServer(async (request, response) => {
      const body = await json(request);
      if (receiver.up) receiver.calls.push(body);
      response.writeHead(receiver.up ? 200 : 404).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    await use(Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}/hook` }));
    server.close().closeAllConnections();
  },
});

test.use({
  settings: { "polling.enabled": false, "alarms.evaluation_interval": "1s", "alarms.allowed_addresses": "127.0.0.1" },
});

const minutesAgo = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();

test("an alarm is made from a chart, fires, calls its receiver, and is silenced, changed and deleted", async ({
  page,
  orzo,
  receiver,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 400/);
  const past = Object.fromEntries([10, 95, 10, 90, 10].map((value, at) => [minutesAgo(20 - at), value]));
  const metric = await createMetric(orzo, { name: "heat", unit: "W" }, past);
  const measure = (value: number) => post(orzo, `/v1/metric/${metric}/measures`, [{ timestamp: minutesAgo(0), value }]);
  const state = page.getByRole("status").filter({ hasText: /since|not evaluated/ });
  const choose = async (action: string) => {
    await page.getByRole("button", { name: "More actions" }).click();
    await page.getByRole("menuitem", { name: action }).click();
  };

  await test.step("the form is filled in from the chart, and previews the threshold", async () => {
    await signIn(page, orzo, `/metrics/view/?id=${metric}`);
    await page.getByRole("link", { name: "Create alarm" }).click();
    await expect(page.getByLabel("Name", { exact: true })).toHaveValue("heat");
    await page.getByLabel("Threshold").fill("92");
    await expect(page.getByText("Would have fired 1 time")).toBeVisible();
    await page.getByLabel("Threshold").fill("80");
    await expect(page.getByText("Would have fired 2 times")).toBeVisible();
  });

  await test.step("the server's refusals show at their fields", async () => {
    const create = page.getByRole("button", { name: "Create alarm" });
    const [period, url] = [page.getByLabel("Period", { exact: true }), page.getByLabel("URL", { exact: true })];
    await page.getByLabel("Name", { exact: true }).fill(MARKUP);
    await period.fill("7m");
    await create.click();
    await expectFault(period, /60/);
    await period.fill("1m");
    await page.getByRole("group", { name: "When it fires" }).getByRole("button", { name: "Add URL" }).click();
    await url.fill("gopher://hook");
    await create.click();
    await expectFault(url, /Unsupported action/);
    await expectAccessible(page);
    await url.fill(receiver.url);
    await measure(10);
    await create.click();
    await expect(state).toContainText("OK");
  });

  await test.step("it fires, and a refused call is sent again", async () => {
    await measure(500);
    await expect(state).toContainText("Firing");
    const deliveries = page.getByRole("table", { name: "Deliveries" });
    await expect(deliveries).toContainText(/Failed.*404/);
    await expectAccessible(page);
    receiver.up = true;
    await deliveries.getByRole("button", { name: "Retry" }).click();
    await expect.poll(() => receiver.calls).toMatchObject([{ alarm_name: MARKUP, previous: "ok", current: "alarm" }]);
  });

  await test.step("it is silenced, and shows as that on the overview", async () => {
    await page.getByRole("button", { name: "Silence" }).click();
    await page.getByLabel("Why").fill("A new fan");
    await page.keyboard.press("Enter");
    await expect(page.getByText(/Silenced by admin.*A new fan/)).toBeVisible();
    await page.getByRole("link", { name: "Overview" }).click();
    await expect(page.getByRole("region", { name: "1 alarm firing" })).toContainText(`${MARKUP}Silenced`);
    await page.getByRole("link", { name: "Show all" }).click();
    await expect(page.getByRole("button", { name: "Firing 1", pressed: true })).toBeVisible();
    await expectAccessible(page);
    await page.getByRole("link", { name: MARKUP }).click();
    await page.getByRole("button", { name: "End silence" }).click();
    await expect(page.getByRole("button", { name: "Silence", exact: true })).toBeVisible();
  });

  await test.step("it is changed, disabled and deleted", async () => {
    await page.getByRole("link", { name: "Edit" }).click();
    await page.getByLabel("Threshold").fill("1000");
    await page.keyboard.press("Enter");
    await expect(page.getByText("above 1,000", { exact: true })).toBeVisible();
    await expect(page.getByRole("region", { name: "Actions" })).toContainText(receiver.url);
    await choose("Disable");
    await expect(state).toContainText("Disabled");
    await choose("Delete alarm");
    await confirmByName(page, MARKUP);
    await expect(page.getByText("No alarms yet")).toBeVisible();
  });
});
