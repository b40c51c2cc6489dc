import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { callerOf } from "../base/index.ts";
import { changeDashboard, createDashboard, deleteDashboard, getDashboard, listDashboards } from "./index.ts";

const [ann, bob] = ["ann", "bob"].map((name) => callerOf(name, "web", ["member"]));
const reader = callerOf("rita", "web", ["reader"]);
const stranger = callerOf("sam", "db", ["member"]);

const query = { by: "id", metrics: [randomUUID()] };
const chartsOf = (...titles) => titles.map((title) => ({ title, query }));
const titlesOf = ({ charts }) => charts.map(({ title }) => title);

describeDialects("dashboards", (dialect) => {
  test("a project's members change them, its readers see them, and others don't", async () => {
    const core = await emptySite(dialect).open();
    const { id } = await createDashboard(core, ann, { name: " Load " });
    const rename = (caller, name) => changeDashboard(core, caller, { id, change: { action: "rename", name } });
    await expect(createDashboard(core, bob, { name: "Load" })).rejects.toMatchObject({
      kind: "conflict",
      field: ["name"],
    });
    await createDashboard(core, stranger, { name: "Load" });
    await rename(bob, "CPU");

    const namesFor = async (caller) => (await listDashboards(core, caller)).map(({ name }) => name);
    expect(await Promise.all([reader, stranger, admin].map(namesFor))).toEqual([["CPU"], ["Load"], ["CPU", "Load"]]);
    await expect(rename(reader, "x")).rejects.toMatchObject({ kind: "forbidden" });
    await expect(deleteDashboard(core, reader, { id })).rejects.toMatchObject({ kind: "forbidden" });
    await expect(getDashboard(core, stranger, { id })).rejects.toMatchObject({ kind: "not-found" });
    await deleteDashboard(core, bob, { id });
    expect(await namesFor(ann)).toEqual([]);
  });

  test("changes made at once all stand", async () => {
    const core = await emptySite(dialect).open();
    const { id, charts } = await createDashboard(core, ann, { name: "Load", charts: chartsOf("a", "b", "c") });
    const changes = [
      { action: "move", chartId: charts[2].id, to: 0 },
      { action: "remove", chartId: charts[0].id },
      { action: "replace", chartId: charts[1].id, title: "B", query },
      { action: "add", title: "d", query },
    ];
    await Promise.all(changes.map((change) => changeDashboard(core, bob, { id, change })));
    expect(titlesOf(await getDashboard(core, ann, { id }))).toEqual(["c", "B", "d"]);
    await expect(changeDashboard(core, bob, { id, change: changes[1] })).rejects.toThrow("no longer on the dashboard");
  });

  test("the longest charts fit, and one more is refused, as is a query that could never run", async () => {
    const core = await emptySite(dialect).open();
    const long = { by: "expression", expression: "(metric cpu mean)".padEnd(4000) };
    const charts = Array.from({ length: 48 }, () => ({ title: "t", query: long }));
    const { id } = await createDashboard(core, ann, { name: "Full", charts });
    expect((await getDashboard(core, ann, { id })).charts).toMatchObject(charts);
    const add = (query) => changeDashboard(core, ann, { id, change: { action: "add", title: "t", query } });
    await expect(add(query)).rejects.toMatchObject({ kind: "too-large" });
    await expect(add({ by: "expression", expression: "(nope 1)" })).rejects.toThrow("There is no operator 'nope'");
  });
});
