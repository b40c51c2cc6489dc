import { expect, test } from "vitest";
import { at, event, fileWith, openNode, sample, testPublishers } from "../../test/pipeline.ts";

const NAMES = ["load", "seats:gold", "seats:trial"];

/** Sends a sample and an event of each name, and gives the names that each publisher got. */
async function published(kind, pipelines) {
  const { got, publishers } = testPublishers();
  const { send, core } = await openNode(undefined, {
    publishers,
    files: { [kind]: fileWith(JSON.stringify(pipelines)) },
  });
  await send(...NAMES.flatMap((name) => [sample({ name }), event(name, at(0), {})]));
  await expect.poll(() => core.database.queries.outboxBatch.count(), { interval: 5 }).toBe(0);
  const names = (items) => items.map((it) => it.name ?? it.event_type);
  return Object.fromEntries(Object.entries(got).map(([host, items]) => [host, names(items)]));
}

test.each([
  ["samples", "meters"],
  ["events", "events"],
])("a source of %s takes all, those that it includes, or all but those that it excludes", async (kind, key) => {
  const filters = { all: ["*"], one: ["load"], variants: ["seats:*"], but: ["!load"], rest: ["*", "!seats:trial"] };
  const names = Object.keys(filters);
  const sources = names.map((name) => ({ name, [key]: filters[name], sinks: [name] }));
  const sinks = names.map((name) => ({ name, publishers: [`test://${name}`] }));
  expect(await published(kind, { sources, sinks })).toEqual({
    all: NAMES,
    one: ["load"],
    variants: ["seats:gold", "seats:trial"],
    but: ["seats:gold", "seats:trial"],
    rest: ["load", "seats:gold"],
  });
});

test("a meter in two pipelines goes to the publishers of each, and once to one that they share", async () => {
  const pipelines = ["a", "b"].map((name) => ({
    name,
    meters: ["load"],
    publishers: [`test://${name}`, "test://both"],
  }));
  expect(await published("samples", pipelines)).toEqual({ a: ["load"], b: ["load"], both: ["load"] });
});
