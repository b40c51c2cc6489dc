import { readdirSync } from "node:fs";
import { basicAuth } from "../support/orzo.ts";
import { expect, post, test } from "./fixtures.ts";
import { mutate } from "./forms.ts";
import { openPalette } from "./keys.ts";

const password = "the same for everyone";

/** What the names of controls that change something start with. */
const CHANGING = /^(New|Add|Create|Edit|Change|Save|Rename|Move|End|Delete|Revoke|Reset|Silence(?!s)|Retry)\b|actions/i;

/** Three servers: blue's own, one that the administrator collects for blue, and green's. */
async function fill(page, orzo) {
  const become = (name, secret = password) => mutate(page, orzo, "session.signIn", { name, password: secret });
  await become("admin", orzo.password);
  for (const [name, role, project] of [
    ["member", "member", "blue"],
    ["reader", "reader", "blue"],
    ["greenhorn", "member", "green"],
  ]) {
    await mutate(page, orzo, "users.create", { name, role, project, password });
  }
  await post(orzo, "/v1/resource_type", { name: "server" });

  async function addServer(user, project, name, secret = password) {
    const headers = { authorization: basicAuth(user, secret) };
    const data = { id: name, project_id: project, metrics: { [`${name}.cpu`]: { archive_policy_name: "medium" } } };
    const { id, metrics } = await (await page.request.post("/v1/resource/server", { headers, data })).json();
    const metric = metrics[`${name}.cpu`];
    await post(orzo, `/v1/metric/${metric}/measures`, [{ timestamp: new Date().toISOString(), value: 1 }]);
    await become(user, secret);
    const charts = [{ title: "Load", query: { by: "id", metrics: [metric] } }];
    const dashboard = await mutate(page, orzo, "dashboards.create", { name: `${name} board`, charts });
    const rule = { resource_type: "server", resource_id: id, metric: `${name}.cpu`, aggregation_method: "mean" };
    const alarm = await mutate(page, orzo, "alarms.create", {
      name: `${name} alarm`,
      type: "gnocchi_resources_threshold",
      rule: { ...rule, threshold: 1 },
      state: "alarm",
      projectId: project,
    });
    const silence = { match: { alarmId: alarm.id }, comment: `${name} work`, endsAt: (Date.now() + 3_600_000) * 1000 };
    if (user !== "member") await mutate(page, orzo, "alarms.silence", silence);
    return { id, metric, dashboard: dashboard.id, alarm: alarm.id };
  }
  const announce = (user_id, tenant_id) => ({
    event_type: "volume.exists",
    timestamp: new Date().toISOString(),
    payload: { volume_id: `${tenant_id}-disk`, size: 1, user_id, tenant_id },
  });
  await post(orzo, "/v1/notifications", [
    announce("member", "blue"),
    announce("reader", "blue"),
    announce("greenhorn", "green"),
  ]);
  await addServer("greenhorn", "green", "green-vm");
  await mutate(page, orzo, "tokens.create", { name: "green token" });
  const collected = await addServer("admin", "blue", "collected-vm", orzo.password);
  return { own: await addServer("member", "blue", "blue-vm"), collected, become };
}

const ALARM_FORM = ["Add window", "Add URL", "Add URL", "Add URL"];

/** Each page: text that shows it has loaded, and the changing controls of a member. A reader has only `both`. */
const pagesOf = ({ own, collected }) => [
  { path: "/", shows: "server", member: ["Create alarm on Volumes"] },
  { path: `/explore/?metrics=${own.metric}`, shows: "blue-vm", member: ["Create alarm", "Save to dashboard"] },
  { path: "/dashboards/", shows: "blue-vm board", member: ["New dashboard"] },
  {
    path: `/dashboards/view/?id=${own.dashboard}`,
    shows: "Load",
    member: ["Add chart", "Dashboard actions"],
    both: ["Actions for Load"],
  },
  { path: "/alarms/", shows: "collected-vm alarm", member: ["New silence", "New alarm"] },
  { path: "/alarms/?view=silences", shows: "collected-vm alarm", member: ["New silence", "New alarm", "End silence"] },
  { path: `/alarms/view/?id=${own.alarm}`, shows: "Created", member: ["Silence", "Edit", "More actions"] },
  { path: "/alarms/new/", shows: /Nothing to preview|Your role/, member: [...ALARM_FORM, "Create alarm"] },
  { path: `/alarms/edit/?id=${own.alarm}`, shows: /Would|Your role/, member: [...ALARM_FORM, "Save alarm"] },
  {
    path: "/usage/?metrics=blue-vm.cpu,collected-vm.cpu&kinds={%22blue-vm.cpu%22:%22gauge%22,%22collected-vm.cpu%22:%22gauge%22}",
    shows: "Total",
  },
  { path: "/metrics/", shows: "collected-vm.cpu", member: ["New metric"] },
  { path: "/metrics/import/", shows: /Drop a CSV|Your role/ },
  {
    path: `/metrics/view/?id=${own.metric}`,
    shows: "blue-vm.cpu",
    member: ["Add measures", "More actions", "Create alarm"],
  },
  { path: `/metrics/view/?id=${collected.metric}`, shows: "collected-vm.cpu", member: ["Create alarm"] },
  { path: "/resources/", shows: "collected-vm", member: ["New resource"] },
  {
    path: `/resources/view/?id=${own.id}`,
    shows: "blue-vm.cpu",
    member: ["New metric", "Edit", "More actions", "Create alarm on blue-vm.cpu"],
  },
  {
    path: `/resources/view/?id=${collected.id}`,
    shows: "collected-vm.cpu",
    member: ["Create alarm on collected-vm.cpu"],
  },
  { path: "/resource-types/?dialog=new", shows: "server" },
  { path: "/policies/?dialog=new", shows: "medium" },
  { path: "/policies/view/?name=medium&dialog=edit", shows: "List 2 metrics" },
  { path: "/rules/?dialog=new", shows: "default" },
  { path: "/pollsters/?dialog=import", shows: /administrator/i },
  { path: "/pollsters/new/", shows: /administrator/i },
  { path: "/pollsters/view/?name=image.size", shows: /administrator/i },
  { path: "/pipelines/", shows: /administrator/i },
  { path: "/pipelines/edit/", shows: /administrator/i },
  { path: "/pipelines/try/", shows: /administrator/i },
  { path: "/samples/", shows: "blue-disk" },
  { path: "/events/", shows: "blue-disk" },
  { path: "/dead-letters/?dialog=delete", shows: /administrator/i },
  { path: "/nodes/", shows: /administrator/i },
  { path: "/access/?dialog=user", shows: "No tokens", both: ["New token", "Change password"] },
];

const builtPages = () =>
  readdirSync(new URL("../../apps/web/src/app/(console)", import.meta.url), { recursive: true })
    .filter((file) => file.endsWith("page.tsx"))
    .map((file) => `/${file.replace("page.tsx", "")}`);

const changingControls = (page) =>
  page
    .locator("main :is(button, a), [role=dialog] button")
    .evaluateAll((controls) => controls.map((control) => (control.ariaLabel ?? control.textContent).trim()))
    .then((names) => names.filter((name) => CHANGING.test(name)).sort());

// A page that asked for what the role may not have would fail this too, by the browser's log of the refusal.
for (const role of ["member", "reader"]) {
  test(`a ${role} sees only their project, and no control that they can't use`, async ({ page, orzo }) => {
    test.slow();
    const site = await fill(page, orzo);
    await site.become(role);
    const pages = pagesOf(site);
    expect(new Set(pages.map(({ path }) => path.split("?")[0]))).toEqual(new Set(builtPages()));

    for (const { path, shows, member = [], both = [] } of pages) {
      await test.step(path, async () => {
        await page.goto(path);
        await expect(page.getByRole("main")).toContainText(shows);
        await expect(page.getByRole("status", { name: /^Loading/ })).toHaveCount(0);
        expect.soft(await changingControls(page)).toEqual([...both, ...(role === "member" ? member : [])].sort());
        expect.soft(await page.locator("body").innerText()).not.toContain("green");
      });
    }

    await expect(page.getByRole("link", { name: "Nodes" })).toHaveCount(0);
    await openPalette(page);
    await expect(page.getByRole("option", { name: /^New / })).toHaveText(
      role === "member"
        ? ["New dashboard", "New alarm", "New silence", "New metric", "New resource", "New API token"]
        : ["New API token"],
    );
    await page.getByRole("combobox").fill("-vm");
    await expect(page.getByRole("option")).toHaveText(Array(6).fill(/^(blue|collected)-vm/));

    await page.goto(`/dashboards/view/?id=${site.own.dashboard}`);
    await page.getByRole("button", { name: "Actions for Load" }).click();
    await expect(page.getByRole("menuitem").first()).toBeVisible();
    await expect(page.getByRole("menuitem", { name: /^(Remove|Create alarm)/ })).toHaveCount(role === "member" ? 2 : 0);
  });
}
