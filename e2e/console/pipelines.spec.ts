import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base, expect, expectAccessible, post, signIn } from "./fixtures.ts";
import { confirmByName, expectFault, MARKUP, mutate } from "./forms.ts";
import { escapeDialog } from "./keys.ts";

const EVENT_PIPELINES = `sources: [{name: everything, events: ["*"], sinks: [kept]}]
sinks: [{name: kept, publishers: ["database://"]}]
`;

const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  eventFile: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), "orzo-pipelines-"));
    const file = join(folder, "event_pipeline.yaml");
    writeFileSync(file, EVENT_PIPELINES);
    await use(file);
    rmSync(folder, { recursive: true });
  },
  // Counts travel with the heartbeats, which this makes frequent.
  settings: ({ eventFile }, use) =>
    use({ "polling.enabled": false, "cluster.timeout": "4s", "pipeline.event_file": eventFile }),
});

const AN_HOUR_AGO = Date.now() - 3_600_000;

/** The larger, the later. */
const volume = (size, name = `disk-${size}`) => ({
  event_type: "volume.exists",
  timestamp: new Date(AN_HOUR_AGO + (Number(size) || 0) * 1000).toISOString(),
  payload: { volume_id: `volume-${size}`, display_name: name, tenant_id: "blue", size },
});

const box = (page, name) => page.getByRole("group", { name, exact: true });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const rows = (page) => page.locator("tbody tr");
const goTo = (page, name) => page.getByRole("navigation", { name: "Main" }).getByRole("link", { name }).click();

async function applyFilter(page, text) {
  await page.getByRole("textbox", { name: /^Filter/ }).fill(text);
  await page.keyboard.press("Enter");
}

test("posted notifications show in the counts, the samples, the events and the dead letters", async ({
  page,
  orzo,
  expectedErrors,
}) => {
  test.slow();
  expectedErrors.push(/status of 400/);
  const undated = [98, 99].map((size) => ({ ...volume(size), timestamp: MARKUP }));
  const readable = Array.from({ length: 52 }, (_, at) => volume(at + 1, at === 0 ? MARKUP : undefined));
  await post(orzo, "/v1/notifications", [...readable, ...undated, volume("huge")]);

  await signIn(page, orzo, "/pipelines/");
  await expect(box(page, "Bus and HTTP: Notifications")).toContainText(/Took in55Passed on53Refused2.*dead letter/);
  await expect(box(page, "Samples and events: Definitions")).toContainText(
    /1 refused: .*volume\.size in volume\.exists/,
  );
  await expect(box(page, "Source: meters")).toContainText("Took in52");
  await expect(box(page, "Source: everything")).toContainText("Took in53");
  await expect(box(page.getByRole("region", { name: "Publishers" }), "Archive: database://")).toContainText("in105");
  await expectAccessible(page);

  await goTo(page, "Samples");
  await expect(rows(page)).toHaveCount(50);
  await button(page, "Next").click();
  await expect(rows(page)).toHaveText([/volume-2.*2 GB/, /volume-1.*1 GB/]);
  await applyFilter(page, "volume > many");
  await expectFault(page.getByRole("textbox", { name: /^Filter/ }), /Invalid value: `many'/);
  await applyFilter(page, `volume < 9 and display_name like "<img%"`);
  await expect(rows(page)).toHaveText([/volume-1/]);
  await button(page, "volume.size").click();
  await expect(page).toHaveURL(/id=/);
  await page.reload();
  await expect(page.getByRole("dialog", { name: "volume.size" })).toContainText(JSON.stringify(MARKUP));
  await expectAccessible(page);
  await escapeDialog(page);
  await page.getByRole("searchbox").fill("volume_1");
  await expect(page.getByText("No samples match")).toBeVisible();

  await goTo(page, "Events");
  await expect(rows(page)).toHaveCount(50);
  await applyFilter(page, `resource_id in ["volume-1", "volume-0"]`);
  await expect(rows(page)).toHaveCount(1);
  await button(page, "volume.exists").click();
  await expect(page.getByRole("dialog")).toContainText(MARKUP);
  await escapeDialog(page);

  await goTo(page, "Dead letters");
  await expect(page.getByRole("heading", { name: "2 dead letters" })).toBeVisible();
  await rows(page).first().getByRole("button").click();
  await button(page, "Replay").click();
  await expect(page.getByRole("dialog").locator("form")).toContainText(/timestamp: /i);
  await expectAccessible(page);
  await page.getByRole("textbox", { name: "Notification" }).fill(JSON.stringify(volume(98)));
  await button(page, "Replay").click();
  await expect(page.getByText("Replayed: 1 sample and 1 event")).toBeVisible();
  expect((await orzo.request("GET", "/v2/meters/volume.size?limit=1")).body).toMatchObject([{ counter_volume: 98 }]);
  await expect(rows(page)).toHaveCount(1);
  await button(page, "Delete all").click();
  await confirmByName(page, "delete all");
  await expect(page.getByText("No dead letters")).toBeVisible();
});

test("pipelines are edited with their faults at the line, and a notification is tried on them", async ({
  page,
  orzo,
  eventFile,
  expectedErrors,
}) => {
  test.slow();
  expectedErrors.push(/status of (400|409)/);
  const busy = createServer((_request, reply) => reply.writeHead(503).end()).unref();
  await new Promise((resolve) => busy.listen(0, "127.0.0.1", resolve));
  const url = (password) => `http://billing:${password}@127.0.0.1:${busy.address().port}/usage`;
  const text = (transformer) => `sources: [{name: '${MARKUP}', meters: [volume.size], sinks: [billing]}]
sinks:
  - name: billing
    transformers:
      - name: ${transformer}
        parameters: {target: {name: volume.mb, unit: MB, scale: volume * 1024}}
    publishers: ["gnocchi://", "${url("hunter2")}"]
`;

  await signIn(page, orzo, "/pipelines/edit/");
  const editor = page.getByRole("textbox", { name: "Definition" });
  await expect(editor).toContainText("cpu_util");
  await editor.fill(text("conversion"));
  await expectFault(editor, /^Line 5\b.*no transformer named conversion/);
  await button(page, "Save").click();
  await expect(page.getByText("Not saved. Mend the marked line first.")).toBeVisible();
  await expectAccessible(page);

  await editor.fill(text("unit_conversion"));
  await expect(box(page, `Source: ${MARKUP}`)).toBeVisible();
  await mutate(page, orzo, "pipelines.save", { kind: "samples", text: null, version: 0 });
  await button(page, "Save").click();
  await expect(page.getByText(/Someone has saved these pipelines/)).toBeVisible();
  await page.reload();
  await editor.fill(text("unit_conversion"));
  await button(page, "Save").click();
  await expect(page.getByText(/^Saved by admin/)).toBeVisible();
  await expect(editor).toContainText("****");
  expect(await page.content()).not.toContain("hunter2");

  writeFileSync(eventFile, EVENT_PIPELINES.replace("database", "pigeon"));
  await post(orzo, "/v1/notifications", volume(3));
  await goTo(page, "Pipelines");
  await expect(page.getByRole("region", { name: "Publishers" })).toContainText(/Failing\. 1 waiting\..*503/);
  await expect(box(page, "Sink billing: unit_conversion")).toContainText("Took in1Passed on1");
  await expect(page.getByRole("region", { name: "Event pipelines" })).toContainText(/line 2: .*pigeon.*everything/);
  await page.getByRole("link", { name: "View the file" }).click();
  await expect(editor).toHaveAttribute("aria-readonly", "true");
  await expect(button(page, "Save")).toHaveCount(0);

  await page.goBack();
  await page.getByRole("link", { name: "Try a notification" }).click();
  const pasted = page.getByRole("textbox", { name: "Notification" });
  await pasted.fill("{");
  await button(page, "Try it").click();
  await expectFault(pasted, /JSON/);
  await pasted.fill(JSON.stringify([volume(7, MARKUP), { event_type: "unheard.of", priority: "debug" }, {}]));
  await button(page, "Try it").click();
  await expect(page.getByRole("region", { name: "volume.exists" })).toContainText(/volume\.size.*7 GB.*<img src=x/);
  await expect(page.getByRole("region", { name: "unheard.of" })).toContainText(/0 samples.*debug/);
  await expect(page.getByRole("region", { name: "Unreadable" })).toContainText(/dead letter: event_type/);
  await expect(page.getByRole("region", { name: "Destinations" })).toContainText(/volume\.mb = 7168 MB.*\*\*\*\*/);
  await expectAccessible(page);
  expect((await orzo.request("GET", "/v2/events")).body).toHaveLength(1);

  await page.goto("/pipelines/edit/?dialog=reset");
  await button(page, "Reset").click();
  await expect(page.getByText("As shipped with Orzo")).toBeVisible();
  busy.close();
});
