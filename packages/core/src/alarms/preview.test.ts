import { expect, test } from "vitest";
import { alice, bob, joined, ofExpression, ofVm, openCloud, rita, STEP } from "../../test/alarms.ts";
import { seededRandom } from "../../test/measures.ts";
import { DAY } from "../base/index.ts";
import { listAlarmHistory, previewAlarm } from "./index.ts";

test("a preview has the transitions that the evaluator made", async () => {
  const { world, site, make, newVm, evaluate } = await openCloud();
  const random = seededRandom(1);
  const vms = [await newVm(), await newVm()];
  const rules = [
    ofVm(vms[0], { evaluation_periods: 2 }),
    joined("and", ofVm(vms[0]), ofVm(vms[1], { evaluation_periods: 2 })),
    ofExpression("(- (metric cpu max) 2)", { resource_type: "vm" }),
  ];
  const alarms = await Promise.all(rules.map((rule) => make(...rule)));
  const start = world.now;
  for (let step = 0; step < 40; step++) {
    world.now += STEP;
    if (step < 20 || step > 25) for (const vm of vms) await vm.measure(random.below(10));
    await evaluate();
  }
  for (const { id, type, rule } of alarms) {
    const history = await listAlarmHistory(site, alice, { alarmId: id, sort: [{ key: "changedAt" }] });
    const made = history.slice(1).map(({ changedAt, detail }) => [changedAt, detail.state, detail.transition_reason]);
    const preview = await previewAlarm(site, rita, { type, rule, range: { last: world.now - start } });
    expect(preview.spans.slice(1).map(({ start, state, reason }) => [start, state, reason])).toEqual(made);
    expect(preview.firings).toBeGreaterThan(1);
    expect(preview.rules[0].series[0]).toMatchObject({ unit: "%", granularity: STEP });
  }
});

test("a preview keeps to its caller's data, and to the end of a very long range", async () => {
  const { world, site, newVm } = await openCloud();
  const [type, rule] = ofVm(await newVm([9]));
  const range = { last: 1000 * DAY };
  await expect(previewAlarm(site, bob, { type, rule, range })).rejects.toThrow("There is no resource");
  await expect(previewAlarm(site, bob, { type, rule, range, projectId: "a" })).rejects.toMatchObject({
    kind: "forbidden",
  });
  await expect(previewAlarm(site, bob, { type: "event", rule: {}, range })).rejects.toThrow("no series to preview");
  const { span, spans } = await previewAlarm(site, alice, { type, rule, range });
  expect(span).toEqual({ start: world.now - 20_000 * STEP, stop: world.now });
  expect(spans.at(-1)).toMatchObject({ state: "alarm", start: world.now });
});
