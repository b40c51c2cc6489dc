import { expect, test } from "vitest";
import { describeDialects, gnocchiForTest } from "../../../test/gnocchi.ts";

async function withVms(dialect) {
  const { call } = await gnocchiForTest(dialect);
  const attributes = { flavor: { type: "string" }, built: { type: "datetime", required: false } };
  await call("POST /v1/resource_type", { name: "vm", attributes });
  const create = (user, body) => call("POST /v1/resource/vm", { metrics: { cpu: {} }, ...body }, { user });
  await create("ann", { id: "a", flavor: "1", built: "2026-01-15T11:00:00Z" });
  await create("ann", { id: "b", flavor: "2026-01", built: 100, started_at: "-2h", ended_at: "now" });
  await create("bob", { id: "c", flavor: "1", project_id: "red" });
  const search = (filter, user = "ann", more = "") => {
    const [text, body] = typeof filter === "string" ? [encodeURIComponent(filter)] : ["", filter];
    return call(`POST /v1/search/resource/vm?sort=original_resource_id&filter=${text}${more}`, body ?? "", { user });
  };
  const find = async (...args) => (await search(...args)).body.map((it) => it.original_resource_id).join("");
  return { call, search, find };
}

describeDialects("the v1 resource search", (dialect) => {
  test("takes JSON and filter strings, with ids and times as clients spell them", async () => {
    const { call, find } = await withVms(dialect);
    for (const [filter, expected] of [
      ["flavor=1", "ac"],
      ["flavor='2026-01'", "b"],
      ["id in [a, b, c]", "ab"],
      ["built > '2026-01'", "a"],
      ["built > '-2 hours' or built = 100", "ab"],
      ["lifespan ge '2 hours'", "b"],
      ["ended_at = null and created_by_user_id != ann", "c"],
      [{ "∧": [{ "==": { flavor: 1 } }, { not: { eq: { created_by_project_id: "blue" } } }] }, "a"],
      [{ "<": { started_at: "2026-01-15T12:00:00+01:00" } }, "b"],
      [{}, "abc"],
    ]) {
      expect(await find(filter), JSON.stringify(filter)).toBe(expected);
    }
    await call("PATCH /v1/resource/vm/a", { flavor: "3" }, { user: "ann" });
    expect(await find("id = a", "ann", "&history=true")).toBe("aa");
    expect(await find("flavor like '%'", "bob")).toBe("c");
  });

  test("deletes the matches that the caller created, with their metrics", async () => {
    const { call, find } = await withVms(dialect);
    const remove = (filter) => call("DELETE /v1/resource/vm", filter, { user: "ann" });
    expect((await remove({})).status).toBe(400);
    expect((await remove({ and: [{}] })).status).toBe(400);
    expect((await remove({ "=": { flavor: "1" } })).body).toEqual({ deleted: 1 });
    expect(await find({})).toBe("bc");
    expect((await call("GET /v1/metric")).body).toHaveLength(2);
  });
});

test("a bad search is refused with its cause", async () => {
  const { call, search } = await withVms("sqlite");
  for (const [filter, cause] of [
    ["flavor = ", "Expected a value, found the end (at char 9)"],
    ["colour = red", "Resource type vm has no colour attribute"],
    ["built > soon", "Invalid value: `soon' for field `built'"],
    ["built > -5", "Invalid value: `-5' for field `built'"],
    ["ended_at > true", "Invalid value: `true' for field `ended_at'"],
    ["started_at > soon", "for field `started_at'"],
    ["flavor in 1", "expected a list"],
    [{ "~": { flavor: 1 } }, "extra keys not allowed"],
    [{ "=": { flavor: 1, built: 1 } }, "at most 1"],
    [{ or: Array(501).fill({ "=": { flavor: 1 } }) }, "at most 500 conditions"],
  ]) {
    expect(await search(filter)).toMatchObject({ status: 400, text: expect.stringContaining(cause) });
  }
  for (const [levels, cause] of [
    [150, "20 levels"],
    [100_000, "200 deep"],
  ]) {
    const deep = await call("POST /v1/search/resource/vm", `${'{"not":'.repeat(levels)}1${"}".repeat(levels)}`);
    expect(deep).toMatchObject({ status: 400, text: expect.stringContaining(cause) });
  }
});
