import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test as base, expect, expectAccessible, signIn } from "./fixtures.ts";
import { chooseAction, confirmByName, expectFault, MARKUP } from "./forms.ts";

const SECRET = "hush-hush-hush";

const test = base.extend({
  /** Wants a token, and gives it back as careless APIs do. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from it
  api: async ({}, use) => {
    const server = createServer(({ headers: { authorization } }, reply) => {
      const jobs = [
        { job: "nightly", owner: "blue", size: { bytes: 42 }, note: MARKUP },
        { job: "queued", owner: "blue", note: null },
      ];
      reply.writeHead(authorization === `Bearer ${SECRET}` ? 200 : 401).end(JSON.stringify({ authorization, jobs }));
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    await use(`http://127.0.0.1:${server.address().port}/jobs`);
    server.close().closeAllConnections();
  },
});

test.use({ settings: { "polling.pollster_list": "job.*", "polling.shuffle": "1s", "cluster.timeout": "8s" } });

test("a pollster is built from its API's response, tested, saved and charted", async ({
  page,
  orzo,
  api,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 400/);
  const replies = [];
  page.on("response", (reply) => reply.url().includes("pollsters.") && replies.push(reply.text().catch(() => "")));
  const field = (label) => page.getByLabel(label, { exact: true });
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const samples = page.getByRole("region", { name: "Samples" });
  async function use(path, action) {
    await page.getByRole("button", { name: `Use ${path}:` }).click();
    await page.getByRole("menuitem", { name: action }).click();
  }

  await signIn(page, orzo, "/pollsters/new/");
  await press("Save pollster");
  for (const label of ["Name", "Unit", "Value"]) await expectFault(field(label), "Is required");
  await field("URL").fill("jobs");
  await press("Test");
  await expectFault(field("URL"), /^Must start with http/);
  await field("URL").fill(api);
  await press("Test");
  await expect(page.getByRole("region", { name: "Test" }).getByRole("alert")).toContainText("answered 401");

  await field("Authentication").selectOption("Bearer token");
  await field("Token").fill(SECRET);
  await field("Name").fill("job.size");
  await field("Unit").fill("B");
  await press("Test");
  await use("jobs.0.size.bytes", "Use as value");
  await use("jobs.0.job", "Use as resource id");
  await use("jobs.0.note", "Add to metadata");
  await expect(samples).toContainText(`note ${JSON.stringify(MARKUP)}`);
  await expect(samples).toContainText("Metric job.size of the generic resource nightly");
  await expect(samples).toContainText("1 skipped: the value is missing");
  await expect(page.locator("main img")).toHaveCount(0);
  await expectAccessible(page);

  await page.getByRole("radio", { name: "YAML" }).click();
  const yaml = page.getByRole("textbox", { name: "Definition as YAML" });
  await expect(yaml).toContainText("value_attribute: size.bytes");
  await yaml.press("Control+End");
  await page.keyboard.insertText("  project_id_attribute");
  await expectFault(yaml, /^Line 13/);
  await page.keyboard.insertText(": owner");
  await page.getByRole("radio", { name: "Form" }).click();
  await expect(field("Project id")).toHaveValue("owner");
  await press("Save pollster");
  await expect(page.getByRole("table", { name: "Agents" })).toContainText("Working", { timeout: 40_000 });

  await expect(field("Token")).toHaveValue("********");
  await field("URL").fill("http://127.0.0.1:1/jobs");
  await press("Save changes");
  await expectFault(field("Token"), /not sent to another host/);
  await field("URL").fill(`${api}?all`);
  await press("Test");
  await expect(samples).toContainText("42 B");
  await press("Save changes");
  await expect(page.getByText("Not tested yet")).toBeVisible();
  await expect(field("Token")).toHaveAccessibleDescription(/^Stored/);
  await press("Test");
  await expect(samples).toContainText("42 B");

  await page.getByRole("link", { name: "Values" }).click();
  const chart = page.getByRole("slider", { name: /^Chart of/ });
  await chart.press("End");
  await expect(chart).toHaveAttribute("aria-valuetext", /42 B/);
  expect(replies.length).toBeGreaterThan(5);
  expect((await Promise.all(replies)).join() + orzo.output.stderr).not.toContain(SECRET);
});

test("pollsters are imported, paused, exported and deleted", async ({ page, orzo, api, expectedErrors }) => {
  expectedErrors.push(/status of 400/);
  const definition = (name, more) =>
    `- name: ${name}\r\n  sample_type: gauge\r\n  unit: B\r\n  value_attribute: size.bytes\r\n  ${more}\r\n`;
  const good = definition("job.size", `url_path: ${api}?token=${SECRET}`);
  await signIn(page, orzo, "/pollsters/");
  await page.getByRole("button", { name: "Import" }).click();
  await page.getByLabel("YAML").fill(good + definition("uptime", "host_command: uptime"));
  await page.getByRole("dialog").getByRole("button", { name: "Import" }).click();
  await expectFault(page.getByLabel("YAML"), "Line 10: host_command: is allowed only in a file");

  const buffer = Buffer.from(`\ufeff${good}`, "utf16le");
  await page.locator("[type=file]").setInputFiles({ name: "pollsters.yaml", mimeType: "text/plain", buffer });
  await expect(page.getByLabel("YAML")).not.toHaveValue(/uptime/);
  await page.getByRole("dialog").getByRole("button", { name: "Import" }).click();
  const row = page.getByRole("row", { name: "job.size" });
  await expect(row).toContainText(/Failing.*answered 401/, { timeout: 40_000 });
  await expectAccessible(page);
  await chooseAction(page, "job.size", "Pause");
  await expect(row).toContainText("Paused");

  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "Export" }).click();
  expect(readFileSync(await (await download).path(), "utf8")).toContain(`url_path: ${api}?token=********\n`);

  await page.setViewportSize({ width: 375, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await chooseAction(page, "job.size", "Delete");
  await confirmByName(page, "job.size");
  await expect(page.getByText("Nothing is polled")).toBeVisible();
});
