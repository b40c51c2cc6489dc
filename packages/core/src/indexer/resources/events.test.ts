import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { describeDialects } from "../../../test/fixtures.ts";
import { ann, startedCore } from "../../../test/indexer.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../index.ts";
import * as indexer from "../index.ts";
import { lockResources } from "./rows.ts";

const TEN = Date.UTC(2026, 0, 15, 10) * 1000;
const optionalText = { type: "string", required: false };

async function withInstances(dialect) {
  const { core, site } = await startedCore(dialect);
  await indexer.ensureResourceType(core, { name: "vm", attributes: { flavor: optionalText, host: optionalText } });
  const newVm = () => {
    const id = randomUUID();
    return {
      id,
      tell: (event) => indexer.assertResource(core, ann, { type: "vm", originalId: id, ...event }),
      history: async () =>
        (await indexer.resourceHistory(core, ann, { id })).map(({ id, originalId, ...rest }) => rest),
    };
  };
  return { core, site, newVm };
}

const field = (...values) => fc.constantFrom(undefined, ...values);

const anyEvent = fc.record({
  at: fc.integer({ min: 0, max: 5 }).map((step) => TEN + step * MINUTE),
  projectId: field(null, "p"),
  startedAt: field(TEN - HOUR, TEN + 2 * MINUTE),
  endedAt: field(null, TEN + MINUTE),
  attributes: fc.record({ flavor: field(null, "A", "B"), host: field("h") }),
});

describeDialects("resource events", (dialect) => {
  test("A at 10:00, A at 10:30, then B at 10:15 ends as A, B, A", async () => {
    const vm = (await withInstances(dialect)).newVm();
    await vm.tell({ at: TEN, attributes: { flavor: "A" } });
    await vm.tell({ at: TEN + 30 * MINUTE, attributes: { flavor: "A" } });
    expect(await vm.history()).toHaveLength(1);
    await vm.tell({ at: TEN + 15 * MINUTE, attributes: { flavor: "B" } });
    expect(await vm.history()).toMatchObject([
      { revision: 1, attributes: { flavor: "A" }, revisionStart: TEN, revisionEnd: TEN + 15 * MINUTE },
      { revision: 2, attributes: { flavor: "B" }, revisionStart: TEN + 15 * MINUTE, revisionEnd: TEN + 30 * MINUTE },
      { revision: 3, attributes: { flavor: "A" }, revisionStart: TEN + 30 * MINUTE, revisionEnd: null },
    ]);
  });

  test("the history is the same in order, shuffled with repeats, and all at once", async () => {
    const { newVm } = await withInstances(dialect);
    const deliveries = fc
      .array(anyEvent, { minLength: 2, maxLength: 6 })
      .chain((events) => fc.shuffledSubarray([...events, events[0]], { minLength: events.length + 1 }));
    const property = fc.asyncProperty(deliveries, async (events) => {
      const [ordered, shuffled, racing] = [newVm(), newVm(), newVm()];
      for (const event of new Set(events.toSorted((a, b) => a.at - b.at))) await ordered.tell(event);
      for (const event of events) await shuffled.tell(event);
      await Promise.all(events.map(racing.tell));
      expect(await shuffled.history()).toEqual(await ordered.history());
      expect(await racing.history()).toEqual(await ordered.history());
    });
    await fc.assert(property, { seed: 20260115, numRuns: 15 });
  });

  test("a sample from just before a deletion changes nothing", async () => {
    const vm = (await withInstances(dialect)).newVm();
    await vm.tell({ at: TEN, attributes: { flavor: "A" } });
    await vm.tell({ at: TEN + HOUR, endedAt: TEN + HOUR });
    const before = await vm.history();
    await vm.tell({ at: TEN + HOUR - 4 * SECOND, attributes: { flavor: "A" } });
    expect(await vm.history()).toEqual(before);
    expect(before.at(-1).endedAt).toBe(TEN + HOUR);
  });

  test("an attribute that doesn't fit is reported, and the rest of its event stands", async () => {
    const vm = (await withInstances(dialect)).newVm();
    const { problems } = await vm.tell({ at: TEN, attributes: { flavor: 7, host: "h" } });
    expect(problems).toEqual([{ attribute: "flavor", problem: expect.stringContaining("expected string") }]);
    expect((await vm.history()).map((revision) => revision.attributes)).toEqual([{ host: "h" }]);
  });

  test("an update comes after every event, even one from the future", async () => {
    const { core, site, newVm } = await withInstances(dialect);
    const vm = newVm();
    await vm.tell({ at: site.now + DAY, attributes: { flavor: "A" } });
    expect(await indexer.updateResource(core, ann, { id: vm.id }, { attributes: { flavor: "B" } })).toMatchObject({
      attributes: { flavor: "B" },
      revisionStart: site.now + DAY + 1,
    });
  });
});

describeDialects(
  "locking resources",
  (dialect) => {
    test("one that another node creates just after the locks were taken is not given as locked", async () => {
      const { core, newVm } = await withInstances(dialect);
      const [old, young] = [newVm(), newVm()];
      await old.tell({ at: TEN });
      let creating: Promise<unknown> | undefined;
      const locked = await core.database.transaction((tx) => {
        const $queryRaw = async (...query) => {
          const rows = await tx.$queryRaw(...query);
          creating ??= young.tell({ at: TEN });
          await creating;
          return rows;
        };
        return lockResources(core, { $queryRaw }, ann, [old.id, young.id]);
      });
      expect([...locked.keys()]).toEqual([old.id]);
      expect(await young.history()).toHaveLength(1);
    });
  },
  ["postgresql", "mysql"],
);
