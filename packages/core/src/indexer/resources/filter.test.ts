import { expect, it } from "vitest";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { ann, bob, startedCore } from "../../../test/indexer.ts";
import { HOUR, SECOND } from "../../index.ts";
import { createResource, createResourceType, FILTER_LIMITS, listResources, updateResource } from "../index.ts";
import { hasType, REVISIONS } from "./rows.ts";
import { runSearch } from "./search.ts";

const IMAGE = "5f2b6f0e-7b1c-4a53-9d3e-0c8a1f6b2d47";
const optional = (type) => ({ type, required: false });

async function fleet(dialect) {
  const { core, site } = await startedCore(dialect);
  const attributes = {
    host: optional("string"),
    size: optional("number"),
    up: optional("bool"),
    image: optional("uuid"),
    seen: optional("datetime"),
  };
  await createResourceType(core, admin, { name: "vm", attributes });
  await createResourceType(core, admin, { name: "shirt", attributes: { size: optional("string") } });
  await createResource(core, ann, { type: "shirt", originalId: "shirt", attributes: { size: "XL" } });
  const add = (caller, originalId, attributes, more = {}) =>
    createResource(core, caller, { type: "vm", originalId, attributes, ...more });
  const a = await add(ann, "a", { host: "web_1", size: 9, up: true, image: IMAGE, seen: site.now + 1 });
  await add(ann, "b", { host: "Web-2é", size: 10, up: false, seen: site.now }, { startedAt: 0, endedAt: HOUR });
  await add(bob, "c", { host: "7", size: 0.1 + 0.2 }, { userId: "2026-01-15T12:00:00.000Z" });
  await add(admin, "d", {}, { userId: "[*?]%\\" });
  const find = async (filter, more = {}, caller = admin) => {
    const found = await listResources(core, caller, { type: "vm", filter, sort: [{ key: "originalId" }], ...more });
    return found.map((resource) => resource.originalId).join("");
  };
  return { core, site, a, find };
}

const is = (name, op, value) => {
  const field = ["host", "size", "up", "image", "seen"].includes(name) ? `attributes.${name}` : name;
  return op === "in" ? { op, field, values: value } : { op, field, value };
};
const not = (filter) => ({ op: "not", filter });
const any = (...filters) => ({ op: "or", filters });
const all = (...filters) => ({ op: "and", filters });

describeDialects("resource search", (dialect) => {
  it("compares by the field's type, in the same way on every database", async () => {
    const { find, site, a } = await fleet(dialect);
    for (const [filter, expected] of [
      [is("size", ">", 9), "b"],
      [is("size", "<=", "9"), "ac"],
      [is("size", "=", 0.1 + 0.2), "c"],
      [is("size", "in", [10, 0.1 + 0.2, 0.3]), "bc"],
      [is("host", "=", 7), "c"],
      [is("host", "=", "WEB_1"), ""],
      [is("host", "<", "a"), "bc"],
      [is("host", "!=", "7"), "abd"],
      [not(is("host", "=", "7")), "ab"],
      [is("host", "=", null), "d"],
      [is("host", "!=", null), "abc"],
      [is("host", "in", ["7", null]), "cd"],
      [is("size", "in", [null]), "d"],
      [is("host", "like", "web%"), "a"],
      [is("host", "like", "_eb_2_"), "b"],
      [is("host", "like", "%\\_%"), "a"],
      [not(is("host", "like", "%eb%")), "c"],
      [is("userId", "like", "[*?]\\%\\"), "d"],
      [is("userId", "like", "*"), ""],
      [is("userId", "=", "2026-01-15T12:00:00.000Z"), "c"],
      [is("up", "=", true), "a"],
      [is("up", "in", ["False"]), "b"],
      [is("image", "=", IMAGE.toUpperCase().replaceAll("-", "")), "a"],
      [is("id", "in", [a.id]), "a"],
      [is("seen", ">", site.now), "a"],
      [is("seen", "in", [{ given: "noon", asTime: site.now }]), "b"],
      [is("endedAt", "<=", HOUR), "b"],
      [is("lifespan", ">=", HOUR), "b"],
      [is("creatorUser", "in", ["bob", "admin"]), "cd"],
      [is("creatorProject", "=", "red"), "ab"],
      [all(any(is("size", "=", 9), is("size", "=", 10)), not(not(is("up", "=", false)))), "b"],
      [all(), "abcd"],
    ]) {
      expect(await find(filter), JSON.stringify(filter)).toBe(expected);
    }
  });

  it("finds only what the caller may see, and earlier revisions on request", async () => {
    const { core, find, a } = await fleet(dialect);
    expect(await find(any(is("size", ">", 0), is("size", "=", null)), {}, bob)).toBe("c");
    await updateResource(core, ann, { id: a.id }, { attributes: { size: 11 } });
    expect(await find(is("size", "=", 9))).toBe("");
    expect(await find(is("size", "=", 9), { history: true })).toBe("a");
  });

  it("says what is wrong with a filter", async () => {
    const { find } = await fleet(dialect);
    for (const [filter, message] of [
      [is("attributes.colour", "=", 1), "Resource type vm has no colour attribute"],
      [is("size", "=", "big"), "Invalid value: `big' for field `size'"],
      [is("size", "<", null), "Invalid value: `null' for field `size'"],
      [is("host", "=", "\0"), "for field `host'"],
      [is("image", "=", "x"), "for field `image'"],
      [is("size", "like", "1%"), "like is for text"],
      [is("host", "like", "%".repeat(2000)), "at most 1024 characters"],
      [is("host", "; DROP", 1), "op"],
    ]) {
      await expect(find(filter)).rejects.toMatchObject({ kind: "invalid", message: expect.stringContaining(message) });
    }
  });

  it("answers the largest filters that it allows, and refuses larger ones", async () => {
    const { core, find, a } = await fleet(dialect);
    const { depth, conditions, values } = FILTER_LIMITS;
    const leaf = is("creatorUser", "in", ["bob", null]);
    const deep = (levels) => (levels === 0 ? leaf : (levels % 2 ? all : any)(leaf, deep(levels - 1)));
    const wide = (count) => any(...Array.from({ length: count }, (_, index) => is("size", "=", index)));
    const long = (count) => is("size", "in", [...Array(count).keys()]);
    // Enough revisions for SQLite to search in steps.
    await core.database.queries.resourceRevision.updateMany({ where: { resourceId: a.id }, data: { id: 1000 } });
    expect(await find(deep(depth))).toBe("c");
    expect(await find(wide(conditions))).toBe("ab");
    expect(await find(long(values))).toBe("ab");
    await expect(find(deep(depth + 1))).rejects.toThrow("levels of nesting");
    await expect(find(wide(conditions + 1))).rejects.toThrow("conditions");
    await expect(find(long(values + 1))).rejects.toThrow("values");

    await updateResource(core, ann, { id: a.id }, { attributes: { host: "a".repeat(255) } });
    expect(await find(is("host", "like", `${"%a".repeat(100)}%\\*`))).toBe("");
  });
});

it("searches a project's revisions in steps on SQLite, whoever created them", async () => {
  const { core, find } = await fleet("sqlite");
  const create = (caller, originalId, projectId, size) =>
    createResource(core, caller, { type: "vm", originalId, projectId, attributes: { size } });
  const { id } = await create(admin, "e", "red", 0);
  for (let size = 1; size < 220; size++) await updateResource(core, admin, { id }, { attributes: { size } });
  await create(bob, "f", "red", 1);
  await create(bob, "g", "blue", 1);
  const odd = any(...Array.from({ length: FILTER_LIMITS.conditions - 1 }, (_, n) => is("size", "=", 2 * n + 1)));
  expect(await find(all(is("projectId", "=", "red"), odd), { history: true })).toBe(`${"e".repeat(110)}f`);
  expect(await find(odd, { history: true }, ann)).toBe(`a${"e".repeat(110)}f`);
  expect(await find(odd, {}, ann)).toBe("aef");
  expect(await find(odd, {}, bob)).toBe("fg");
  expect(await find(odd)).toBe("aefg");
});

it("has SQLite find a project's resources by their project, not by their type", async () => {
  const { core } = await fleet("sqlite");
  const planOf = async (search) => {
    const steps = await runSearch(
      core,
      { type: { name: "vm", attributes: {} }, ...search },
      (queries, matches) => queries.$queryRaw`
        EXPLAIN QUERY PLAN SELECT * FROM ${REVISIONS} WHERE ${hasType("vm")} AND ${matches}`,
    );
    return steps.map(({ detail }) => detail).join("\n");
  };
  for (const search of [{ filter: is("projectId", "=", "red") }, { caller: ann }]) {
    expect(await planOf(search)).not.toMatch(/SCAN (r|v|resource|resource_revision)\b|type_name/);
  }
});

it.skipIf(!process.env.ORZO_TEST_POSTGRES_URL)("gives up on a search of PostgreSQL that takes too long", async () => {
  const { core } = await startedCore("postgresql");
  const search = runSearch(core, { type: { name: "generic", attributes: {} }, filter: all() }, async (queries) => {
    expect(await queries.$queryRaw`SHOW statement_timeout`).toEqual([{ statement_timeout: "20s" }]);
    await queries.$executeRaw`SET LOCAL statement_timeout = 1`;
    await queries.$executeRaw`SELECT pg_sleep(30)`;
  });
  await expect(search).rejects.toThrow("took more than 20 seconds");
});

it("gives up on a search of SQLite that takes too long", async () => {
  const { core, find, a } = await fleet("sqlite");
  await core.database.queries.resourceRevision.updateMany({ where: { resourceId: a.id }, data: { id: 1_000_000 } });
  let uptime = 0;
  core.uptime = () => {
    uptime += 5 * SECOND;
    return uptime;
  };
  await expect(find(is("size", "=", 9))).rejects.toThrow("took more than 20 seconds");
});
