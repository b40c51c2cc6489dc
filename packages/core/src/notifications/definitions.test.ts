import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../test/fixtures.ts";
import {
  converterWith,
  instance,
  message,
  preview,
  TOKEN,
  traitsOf,
  versionedInstance,
  volumesOf,
} from "../../test/notifications.ts";
import { matchingPatterns } from "./event-types.ts";

function definitionFile(text, name = "definitions.yaml") {
  const folder = scratchFolder();
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const withMeters = (text, sources = {}) =>
  converterWith({ meterPaths: [definitionFile(text)], shippedMeters: false, ...sources });
const withEvents = (text, sources = {}, options = {}) =>
  converterWith({ eventPaths: [definitionFile(text)], ...sources }, options);

/** A file of one meter, with each field on its own line from line 2. */
function meter(fields = {}) {
  const all = {
    name: "m",
    event_type: "thing",
    type: "gauge",
    unit: "'%'",
    volume: "$.payload.n",
    resource_id: "$.payload.id",
    ...fields,
  };
  return `metric:\n- ${Object.entries(all)
    .map(([name, value]) => `${name}: ${value}`)
    .join("\n  ")}\n`;
}
const thing = (payload = {}, more = {}) => message("thing", { id: "r", n: 3, ...payload }, more);

describe("the forms of a meter's definition", () => {
  test("a standard definition", () => {
    const fields = {
      name: "'meter name'",
      unit: "MB",
      volume: "$.payload.size",
      project_id: "$.payload.owner",
      metadata: "{ colour: $.payload.colour }",
    };
    expect(preview(withMeters(meter(fields)), thing({ size: 5, owner: "p", colour: "red" })).samples).toEqual([
      {
        ...{
          name: "meter name",
          type: "gauge",
          unit: "MB",
          volume: 5,
          user_id: null,
          project_id: "p",
          resource_id: "r",
        },
        ...{
          timestamp: 1714557600250000,
          resource_metadata: { colour: "red" },
          source: "openstack",
          message_id: expect.any(String),
        },
      },
    ]);
  });

  test("wildcards give the first meter, and with lookup each one", () => {
    const fields = {
      ...{ name: "$.payload.measurements.[*].metric.[*].name", unit: "$.payload.measurements.[*].metric.[*].unit" },
      ...{
        event_type: "'event_name.*'",
        type: "delta",
        volume: "payload.measurements.[*].result",
        resource_id: "$.payload.target",
      },
      ...{ user_id: "$.payload.initiator.id", project_id: "$.payload.initiator.project_id" },
    };
    const measurements = [
      { metric: { name: "in", unit: "B" }, result: 1 },
      { metric: { name: "out", unit: "KB" }, result: 2 },
    ];
    const sent = message("event_name.x", { measurements, target: "t", initiator: { id: "u", project_id: "p" } });
    const common = { resource_id: "t", user_id: "u", project_id: "p" };
    const both = [
      { ...common, name: "in", unit: "B", volume: 1 },
      { ...common, name: "out", unit: "KB", volume: 2 },
    ];
    expect(preview(withMeters(meter(fields)), sent).samples).toMatchObject(both.slice(0, 1));
    expect(preview(withMeters(meter({ ...fields, lookup: "[name, unit, volume]" })), sent).samples).toMatchObject(both);
  });

  test("arithmetic and concatenation", () => {
    const fields = {
      volume: "payload.metrics[?(@.name='cpu.idle.percent')].value * 100",
      resource_id: '$.payload.host + "_" + $.payload.nodename',
    };
    const metrics = [
      { name: "cpu.percent", value: 0.25 },
      { name: "cpu.idle.percent", value: 0.75 },
    ];
    expect(preview(withMeters(meter(fields)), thing({ metrics, host: "h", nodename: "n" })).samples).toMatchObject([
      { volume: 75, resource_id: "h_n" },
    ]);
  });

  test("a meter that counts, for a list of event types", () => {
    const counting = withMeters(meter({ type: "delta", volume: 1, event_type: "[share.made, share.gone]" }));
    const volumes = (type) => volumesOf(preview(counting, message(type, { id: "r" })));
    expect(["share.made", "share.gone", "share.seen"].map(volumes)).toEqual([{ m: 1 }, { m: 1 }, {}]);
  });

  test("the timedelta plugin", () => {
    const volume = "{ fields: [$.payload.created_at, $.payload.launched_at], plugin: 'timedelta' }";
    expect(volumesOf(preview(withMeters(meter({ volume })), thing(instance())))).toEqual({ m: 11.5 });
  });
});

describe("meters", () => {
  test.each([
    [{ volume: "$.payload.[" }, /line 6: metric.0.volume: Expected a field, an index.*character 12/],
    [{ volume: "" }, "line 6: metric.0.volume: is required"],
    [{ type: "counter" }, "line 4: metric.0.type: must be gauge, delta, cumulative or a path"],
    [{ event_type: "'a(b'" }, "line 3: metric.0.event_type: A ( is never closed"],
    [{ event_type: "'*.end'" }, /line 3: metric.0.event_type: .*repetition/],
    [
      { volume: "{ fields: a, plugin: sum }" },
      "line 6: metric.0.volume.plugin: must be one of split, bitfield, timedelta",
    ],
    [{ volume: "{ plugin: timedelta }" }, "line 6: metric.0.volume.fields: is required"],
    [{ lookup: "[size]" }, "line 8: metric.0.lookup.0"],
    [{ unit: "[" }, /line \d: /],
  ])("%j is refused with its line", (fields, fault) => expect(() => withMeters(meter(fields))).toThrow(fault));

  test.each([
    [{}, { n: null }, "volume: nothing comes of $.payload.n"],
    [{}, { n: Number.NaN }, "volume must be a finite number"],
    [{}, { n: "many" }, "volume must be a finite number"],
    [{}, { id: {} }, "resource_id must be text"],
    [{ volume: "1 / $.payload.n" }, { n: 0 }, "Division by zero"],
    [{ timestamp: "$.payload.at" }, { at: "noon" }, "timestamp must be a time in ISO 8601, from 1970 to 2255"],
    [{ name: "$.payload.names[*]", lookup: "volume" }, { names: ["a", "b"] }, "It finds 2 for name, but 1 for volume"],
    [{ name: "$.payload.names[*]", lookup: "name" }, { names: Array(1001).fill("a") }, "It finds over 1000 names"],
  ])("omission %# costs only its own sample", (fields, payload, detail) => {
    const result = preview(
      withMeters(`${meter(fields)}---\n${meter({ name: "other", volume: 1, resource_id: "publisher_id" })}`),
      thing(payload),
    );
    expect(volumesOf(result)).toEqual({ other: 1 });
    expect(result.omissions).toMatchObject([{ detail }]);
  });

  test("a sample's id is the same at each delivery, whatever else is defined, and no other sample's", () => {
    const names = meter({ name: "$.payload.names[*]", lookup: "name" });
    const ids = (text, sent) => preview(withMeters(text), sent).samples.map((sample) => sample.message_id);
    const sent = thing({ names: ["a", "a", "b"] });
    expect(ids(`${meter()}---\n${names}`, sent).slice(1)).toEqual(ids(names, sent));
    expect(new Set([...ids(names, sent), ...ids(names, thing(sent.payload))]).size).toBe(6);
  });

  test("a name belongs to the first file of a folder, before Orzo's own", () => {
    const vcpus = (volume) => meter({ name: "vcpus", event_type: "compute", volume, resource_id: "publisher_id" });
    const folder = dirname(definitionFile(vcpus(20), "b.yaml"));
    writeFileSync(join(folder, "a.yaml"), vcpus(10));
    const { samples } = preview(
      converterWith({ meterPaths: [folder] }),
      message("compute.instance.exists", instance()),
    );
    expect(samples.filter(({ name }) => name === "vcpus")).toMatchObject([{ volume: 10 }]);
  });

  test("a changed file is loaded again, and a broken one leaves the last good one in force", () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const path = definitionFile(meter());
    const converter = converterWith({ meterPaths: [path] });
    converter.definitions.watch();
    const after = (text) => {
      writeFileSync(path, text);
      vi.advanceTimersByTime(2000);
      return [volumesOf(preview(converter, thing())), converter.definitions.files[0].error];
    };
    expect(after(meter({ volume: "$.payload.n * 2" }))).toEqual([{ m: 6 }, null]);
    expect(after(meter({ volume: "$.payload.n *" }))).toEqual([{ m: 6 }, expect.stringContaining("line 6")]);
    expect(after("")).toEqual([{ m: 6 }, expect.stringContaining("is empty")]);
    expect(after(meter({ volume: 100 }))).toEqual([{ m: 100 }, null]);
  });

  test("older definitions name the context's fields as the message does", () => {
    const { samples } = preview(
      withMeters(meter({ user_id: "_context_user|_context_user_id", project_id: "$._context_project_id" })),
      thing(),
    );
    expect(samples).toMatchObject([{ user_id: "caller", project_id: "callers-project" }]);
  });

  test("a definition may be written for Nova's versioned form", () => {
    const fields = { event_type: "instance.exists", volume: 1, resource_id: "payload.'nova_object.data'.uuid" };
    const result = preview(
      withMeters(meter(fields), { shippedMeters: true }),
      message("instance.exists", versionedInstance()),
    );
    expect(volumesOf(result)).toMatchObject({ m: 1, vcpus: 2 });
  });

  test.each([
    ["compute.instance.(?!create.start|update).*", "compute.instance.create.end", true],
    ["compute.instance.(?!create.start|update).*", "compute.instance.update", false],
    ["image.send|volume", "volume.exists", true],
    ["exists", "volume.exists", false],
    ["[^(?!]+\\.(?=e)(?!end)", "volume.create.end", false],
    ["[^(?!]+\\.(?=e)(?!end)", "volume.exists", true],
    ["(a+)+$", `${"a".repeat(254)}!`, false],
  ])("the pattern %s", (pattern, type, matches) => expect(matchingPatterns([pattern])(type)).toBe(matches));
});

describe("events", () => {
  test("the last definition that matches counts, and a trait that fails costs only itself", () => {
    const text = `
- { event_type: "*", traits: { first: payload.id } }
- event_type: th*
  traits:
    n: { type: int, fields: payload.n }
    bad: { type: int, fields: payload.id }
    unset: { type: datetime, fields: payload.at }
    long: payload.long
    token: ctxt.auth_token`;
    const result = preview(withEvents(text), thing({ at: "", long: "😀".repeat(300) }));
    expect(traitsOf(result)).toEqual({
      ...{ service: "compute.node-1", request_id: "req-1", user_id: "caller" },
      ...{ project_id: "callers-project", tenant_id: "callers-project", n: 3, long: "😀".repeat(255) },
    });
    expect(result.omissions).toMatchObject([{ of: "bad", detail: expect.stringContaining("invalid literal") }]);
  });

  test.each([
    ["- event_type: a\n  traits:\n    t: { type: bool, fields: a }", "line 3: 0.traits.t.type: must be text, int"],
    ["- event_type: a\n  traits:\n    t: a..", "line 3: 0.traits.t: Expected a field"],
    ["- event_type: a", "line 1: 0.traits"],
    ["metric: []", "must be a list"],
  ])("%j is refused", (text, fault) => expect(() => withEvents(text)).toThrow(fault));

  test("a raw notification has no secret", () => {
    const context = { _context_password: TOKEN, _context_trust: { aws_creds: TOKEN, id: "t" } };
    const [{ raw }] = preview(
      converterWith({}, { storeRaw: ["error"] }),
      thing({}, { priority: "ERROR", ...context }),
    ).events;
    expect(raw).toMatchObject({ payload: { n: 3 }, ctxt: { trust: { id: "t" } } });
    expect(JSON.stringify(raw)).not.toContain(TOKEN);
  });

  test("a preview says why nothing came", () => {
    expect(preview(converterWith({ dropUnmatched: true }), thing()).notes).toEqual([
      "No meter definition matches thing.",
      "No event definition matches thing.",
    ]);
    expect(preview(withMeters(meter()), thing({}, { priority: "ERROR" })).notes).toEqual([
      "The priority error gives no samples; info and sample do.",
    ]);
  });
});
