import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { Flow, OrzoError, SECOND, systemClock } from "../../base/index.ts";
import { Agent } from "./agent.ts";
import { parsePollingFile } from "./polling-file.ts";

beforeEach(() => vi.useFakeTimers({ now: 3000 }));
afterEach(() => vi.useRealTimers());

const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);
const never = () => new Promise(() => {});

const sampleOf = (name, resource_id = "r") => ({
  ...{ name, resource_id, type: "gauge", unit: "B", volume: 1, user_id: null, project_id: null },
  ...{ timestamp: systemClock(), resource_metadata: {}, source: "test" },
});
const plain = (name, more = {}) => ({ name, poll: vi.fn(async () => [sampleOf(name)]), ...more });
const perResource = (name, more) =>
  plain(name, { poll: ({ each }) => each(async (id) => [sampleOf(name, id)]), ...more });
const range = (count) => Array.from({ length: count }, (_, index) => `r${index}`);
const finding = (name, resources, more = {}) => ({ name, discover: vi.fn(async () => resources), ...more });

/** `group` holds the agents that see each other. */
function start(pollsters, { yaml, discoveries = [], accept, id = "a", group = new Map(), ...settings } = {}) {
  const log = { debug() {}, info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const core = { flow: new Flow(systemClock), clock: systemClock, uptime: systemClock, log };
  const stored = [];
  const state = { pollsters, yaml, errors: [] };
  let changed = () => {};
  const agent = new Agent(core, {
    settings: {
      ...{ namespaces: ["central"], pollsterList: [], groupPrefix: "", defaultInterval: 10 * SECOND },
      ...{ shuffle: 0, concurrency: 4, maxPending: 10_000, ...settings },
    },
    file: {
      current: () => ({ sources: state.yaml ? parsePollingFile(state.yaml, "polling.yaml") : null, errors: [] }),
      watch() {},
      close() {},
    },
    sources: [
      {
        current: () => ({
          ...state,
          pollsters: state.pollsters.map((pollster) => ({ pollster, origin: pollster.origin ?? "test" })),
        }),
        watch: (onChange) => (changed = onChange),
        close() {},
      },
    ],
    discoveries,
    peers: {
      ownId: id,
      noticeTime: 2 * SECOND,
      get peers() {
        return [...group]
          .filter(([other]) => other !== id)
          .map(([id, other]) => ({ id, shares: other.report().shares }));
      },
      async announce() {},
      async refresh() {},
    },
    intake: {
      async accept({ samples }) {
        await accept?.(samples);
        stored.push(...samples.map((sample) => ({ ...sample, second: Math.floor(sample.timestamp / SECOND) })));
      },
    },
  });
  group.set(id, agent);
  agent.start();
  return {
    ...{ agent, stored, log },
    seconds: (name) => stored.filter((sample) => sample.name === name).map(({ second }) => second),
    polledAt: (second) => stored.filter((sample) => sample.second === second).map((sample) => sample.resource_id),
    status: (name) => agent.report().pollsters.find((pollster) => pollster.name === name),
    refusals: (stage) => [...core.flow.stage(stage).refusals.values()],
    change(changes) {
      Object.assign(state, changes);
      changed();
    },
  };
}

describe("the schedule", () => {
  test("polls at start, then on each multiple of the default interval or the pollster's own", async () => {
    const { seconds, status } = start([plain("a"), plain("b", { interval: 15 * SECOND })]);
    await pass(30);
    expect([seconds("a"), seconds("b")]).toEqual([
      [3, 10, 20, 30],
      [3, 15, 30],
    ]);
    expect(status("a")).toMatchObject({ state: "ok", lastRun: { samples: 1, at: 30_020_000 }, lastError: null });
  });

  test("a shuffle puts every round off alike, and leaves one in each bucket", async () => {
    vi.spyOn(Math, "random").mockReturnValueOnce(0.8);
    const { seconds } = start([plain("a")], { shuffle: 60 * SECOND });
    await pass(35);
    expect(seconds("a")).toEqual([7, 14, 24, 34]);
  });

  test("namespaces, the pollster list and the sources choose what runs", async () => {
    const yaml = "sources: [{name: s, interval: 20, meters: ['*', '!x.unwanted']}]";
    const pollsters = [plain("x.a"), plain("x.unwanted"), plain("y"), plain("x.vm", { namespaces: ["compute"] })];
    const { agent, seconds } = start([...pollsters, plain("x.snmp", { needsResources: true })], {
      yaml,
      pollsterList: ["x.*"],
    });
    await pass(20);
    expect(seconds("x.a")).toEqual([3, 20]);
    expect(agent.report().pollsters.map(({ name, state, reason }) => [name, state, reason])).toEqual([
      ["x.a", "ok", null],
      ["x.unwanted", "disabled", "No source of the polling file takes its meters"],
      ["x.snmp", "disabled", "No source of the polling file gives it resources"],
    ]);
  });

  test.each([
    ["[{name: s, interval: 20, meters: [cpu]}]", [3, 10, 20]],
    ["[{name: s, interval: 20, meters: [cpu, own.*]}]", [3, 20]],
    ["[{name: s, interval: 20, meters: [cpu]}, {name: t, interval: 20, meters: ['!own.*', '!other']}]", []],
    ["[]", []],
  ])("with the sources %s, the console's and the host's pollsters run at %j", async (sources, expected) => {
    const own = [plain("own.made", { origin: "console" }), plain("own.load", { namespaces: ["host"] })];
    const namespaces = ["central", "host"];
    const { seconds } = start([...own, plain("other")], { yaml: `sources: ${sources}`, namespaces });
    await pass(20);
    expect(["own.made", "own.load", "other"].map(seconds)).toEqual([expected, expected, []]);
  });

  test("each resource gives the meters of the sources that name it, once", async () => {
    const yaml = `sources:
      - {name: one, interval: 10, meters: [cpu], resources: [a, both]}
      - {name: two, interval: 10, meters: [ram], resources: [both], discovery: ["racks://7"]}`;
    const meters = ["cpu", "ram", "disk"];
    const poll = ({ each }) => each(async (id) => meters.map((meter) => sampleOf(meter, id)));
    const discoveries = [finding("racks", ["b", "both"])];
    const { stored } = start([{ name: "snmp", meters, discovery: "unused", poll }], { yaml, discoveries });
    await pass(1);
    const pairs = stored.map(({ name, resource_id }) => `${name} ${resource_id}`);
    expect(pairs.sort()).toEqual(["cpu a", "cpu both", "ram b", "ram both"]);
    expect(discoveries[0].discover).toHaveBeenCalledExactlyOnceWith(expect.anything(), "7");
  });

  test("pollsters that are due together share a discovery and a fetch", async () => {
    const [fetch, discovery] = [vi.fn(async () => []), finding("vms", ["vm"])];
    const sharing = (name) => ({ name, discovery: "vms", poll: ({ cached }) => cached("stats", fetch) });
    start([sharing("a"), sharing("b")], { discoveries: [discovery] });
    await pass(10);
    expect([fetch.mock.calls.length, discovery.discover.mock.calls.length]).toEqual([2, 2]);
  });

  test("pollsters come, go, pause and run on request", async () => {
    const [a, b] = [plain("a"), plain("b")];
    const { change, seconds, status, agent } = start([a]);
    await pass(2);
    change({ pollsters: [a, b, plain("b")], runRequests: new Map([["a", 1 * SECOND]]) });
    await pass(2);
    expect(agent.report().errors).toEqual([{ origin: "test", message: "The pollster b is already defined by test" }]);
    change({ runRequests: new Map([["a", 7 * SECOND]]), paused: ["b"] });
    await pass(5);
    expect(status("b").state).toBe("paused");
    change({ pollsters: [b], paused: [] });
    await pass(10);
    expect(seconds("a")).toEqual([3, 7, 10]);
    expect(seconds("b")).toEqual([5, 12, 20]);
  });
});

describe("pollsters that fail", () => {
  test("silent target: it times out and shows as failing, and the others poll on time", async () => {
    const [stuck, broken] = [plain("stuck", { poll: vi.fn(never) }), plain("broken", { poll: () => JSON.parse("") })];
    const { seconds, status, refusals, log } = start([stuck, broken, plain("healthy")], { timeout: 2 * SECOND });
    await pass(30);
    expect(seconds("healthy")).toEqual([3, 10, 20, 30]);
    expect(status("stuck")).toMatchObject({ state: "failing", lastError: { message: "No answer in 2 s" } });
    expect(refusals("pollster stuck")).toMatchObject([
      { reason: "poll timed out", count: 1 },
      { reason: "an earlier poll has not ended", count: 3 },
    ]);
    expect(stuck.poll).toHaveBeenCalledTimes(1);
    expect(refusals("pollster broken")).toMatchObject([{ reason: "poll failed", count: 4 }]);
    expect(log.warn).toHaveBeenCalledTimes(2);
  });

  test("a silent resource costs only its own samples, in every round, and its password is not shown", async () => {
    const yaml = "sources: [{name: s, interval: 10, meters: ['*'], resources: ['snmp://me:hush@down', up]}]";
    const poll = ({ each }) => each(async (id) => (id === "up" ? [sampleOf("m", id)] : never()));
    const { seconds, status } = start([{ name: "m", needsResources: true, poll }], { yaml });
    await pass(37);
    expect(seconds("m")).toEqual([3, 20, 30]);
    expect(status("m").lastError.message).toBe("snmp://***@down: No answer in 9 s");
  });

  test("a failing resource that is an object shows no password, and need not be JSON", async () => {
    const [locked, looped] = [{ host: "a", password: 'hu"sh' }, { host: "b" }];
    looped.self = looped;
    const poll = ({ each }) => each(async ({ host }) => (host === "up" ? [sampleOf("m")] : JSON.parse("")));
    const discoveries = [finding("d", [locked, looped, { host: "up" }], { idOf: ({ host }) => host })];
    const { stored, status } = start([{ name: "m", discovery: "d", poll }], { discoveries });
    await pass(1);
    expect(stored).toHaveLength(1);
    expect(status("m").lastError.message).toContain('{"host":"a","password":"***"}: ');
  });

  test("no more resources are polled at once than the limit", async () => {
    let [now, most] = [0, 0];
    const pollOne = async (id) => {
      most = Math.max(most, ++now);
      await new Promise((resolve) => setTimeout(resolve, 100));
      now--;
      return [sampleOf("m", id)];
    };
    const pollster = { name: "m", discovery: "d", poll: ({ each }) => each(pollOne) };
    const { stored } = start([pollster], { discoveries: [finding("d", range(20))] });
    await pass(1);
    expect([most, stored.length]).toEqual([4, 20]);
  });

  test("malformed samples are counted, and the sound ones kept", async () => {
    const loop = {};
    loop.loop = loop;
    const bad = [null, { ...sampleOf("m"), volume: "1" }, { ...sampleOf("m"), resource_metadata: loop }];
    bad.push({ ...sampleOf("m"), resource_metadata: JSON.parse(`${'{"a":'.repeat(300)}1${"}".repeat(300)}`) });
    const pollsters = [plain("m", { poll: async () => [...bad, sampleOf("m")] }), plain("n", { poll: async () => 7 })];
    const { stored, status, refusals } = start([...pollsters, perResource("o", { discovery: "nowhere" })]);
    await pass(1);
    expect(stored).toHaveLength(1);
    expect(refusals("pollster m")).toMatchObject([{ reason: "malformed sample", count: 4 }]);
    expect(status("n").lastError.message).toBe("It did not return a list of samples");
    expect(status("o").lastError.message).toBe("Discovery nowhere: there is no such discovery");
  });

  test("one that disables itself is no failure, and comes back", async () => {
    const discover = async ({ disable }) => (Date.now() < 15_000 ? disable("No hypervisor") : ["vm"]);
    const { status, seconds, log } = start([perResource("m", { discovery: "d" })], {
      discoveries: [{ name: "d", discover }],
    });
    await pass(10);
    expect(status("m")).toMatchObject({ state: "disabled", reason: "No hypervisor", lastError: null });
    await pass(10);
    expect([status("m").state, seconds("m"), log.warn.mock.calls]).toEqual(["ok", [20], []]);
  });
});

describe("delivery", () => {
  const downUntil = (second, offers = []) => {
    return (samples) => {
      offers.push(samples[0].message_id);
      if (Date.now() < second * 1000) throw new OrzoError("unavailable", "The store is down");
    };
  };

  test("store down: a minute's samples are offered with the same ids until each is stored, once", async () => {
    const offers = [];
    const { agent, stored, seconds } = start([plain("a")], { accept: downUntil(63, offers) });
    await pass(59);
    expect(agent.report()).toMatchObject({ pending: 7, deliveryError: "The store is down" });
    await pass(15);
    expect(seconds("a")).toEqual([3, 10, 20, 30, 40, 50, 60, 70]);
    expect(new Set(stored.map(({ message_id }) => message_id)).size).toBe(8);
    expect(offers.slice(0, 5)).toEqual(Array(5).fill(stored[0].message_id));
    expect(agent.report()).toMatchObject({ pending: 0, deliveryError: null });
  });

  test("an empty id is no id, so the sample gets one", async () => {
    const { stored } = start([plain("a", { poll: async () => [{ ...sampleOf("a"), message_id: "" }] })]);
    await pass(1);
    expect(stored[0].message_id).toHaveLength(36);
  });

  test("past the bound the oldest that wait are dropped, and counted", async () => {
    const { seconds, refusals } = start([plain("a")], {
      accept: downUntil(81),
      maxPending: 3,
      defaultInterval: 20 * SECOND,
    });
    await pass(90);
    expect(seconds("a")).toEqual([3, 60, 80]);
    expect(refusals("polled samples")).toMatchObject([{ reason: "too many samples were waiting", count: 2 }]);
  });

  test("stopping abandons polls, delivers what was taken, and says what it could not", async () => {
    const slow = start([plain("stuck", { poll: never }), plain("a")], {
      accept: () => new Promise((resolve) => setTimeout(resolve, 1000)),
    });
    const down = start([plain("a")], { accept: downUntil(Infinity) });
    await pass(0.01);
    const stopped = Promise.all([slow.agent.stop().then(() => slow.seconds("a")), down.agent.stop()]);
    await pass(60);
    expect([(await stopped)[0], slow.seconds("a")]).toEqual([[3], [3]]);
    expect(down.log.error.mock.calls).toMatchObject([[{ samples: 1 }, "Polled samples were lost at shutdown"]]);
  });
});

describe("several agents", () => {
  const everything = range(1000).sort();
  const member = (id, group, more = {}) =>
    start([perResource("m", { discovery: "d" })], { id, group, discoveries: [finding("d", everything)], ...more });

  test("every round polls each resource once while agents join and leave", async () => {
    const group = new Map();
    const agents = [member("a", group), member("b", group)];
    await pass(16);
    // Too close to the round at 20 for the others to be sure of having heard.
    agents.push(member("c", group));
    await pass(16);
    group.delete("a");
    void agents[0].agent.stop();
    await pass(10);

    for (const second of [3, 10, 20, 30, 40]) {
      expect(agents.flatMap(({ polledAt }) => polledAt(second)).sort()).toEqual(everything);
    }
    const working = (second) => agents.map(({ polledAt }) => polledAt(second).length > 250);
    expect([3, 20, 30, 40].map(working)).toEqual([
      [true, false, false],
      [true, true, false],
      [true, true, true],
      [false, true, true],
    ]);
    expect(agents[2].polledAt(19)).toEqual([]);
  });

  test("another prefix, another interval and a local discovery are not divided", async () => {
    const group = new Map();
    const local = { discoveries: [finding("d", everything, { group: null })] };
    const settings = [{}, { groupPrefix: "east" }, { defaultInterval: 5 * SECOND }, local, local];
    const agents = settings.map((more, index) => member(`agent${index}`, group, more));
    await pass(8);
    expect(agents.map(({ polledAt }) => polledAt(10).length)).toEqual(Array(5).fill(1000));
  });

  test("a pollster without resources runs on one agent, and a local one on all", async () => {
    const group = new Map();
    const agents = ["a", "b", "c"].map((id) => start([plain("api"), plain("host", { local: true })], { id, group }));
    await pass(20);
    expect(agents.flatMap(({ seconds }) => seconds("api")).sort((a, b) => a - b)).toEqual([3, 10, 20]);
    expect(agents.map(({ seconds }) => seconds("host").length)).toEqual([3, 3, 3]);
    expect(agents.map(({ status }) => status("api").state).sort()).toEqual(["ok", "waiting", "waiting"]);
  });

  test("an agent that is disabled leaves its share to the others, and doubles none when it is back", async () => {
    const group = new Map();
    const discover = async ({ disable }) => (Date.now() < 15_000 ? disable("No credentials") : everything);
    const agents = [member("a", group), member("b", group, { discoveries: [{ name: "d", discover }] })];
    await pass(30);
    for (const second of [10, 20]) expect(agents.map(({ polledAt }) => polledAt(second).length)).toEqual([1000, 0]);
    expect(agents.flatMap(({ polledAt }) => polledAt(30)).sort()).toEqual(everything);
    expect(agents[1].polledAt(30)).not.toEqual([]);
  });
});

test("a pollster that reports a failure shows as failing, and its samples count", async () => {
  const poll = async ({ fail }) => {
    fail("later pages were not read", "503");
    return [sampleOf("paged")];
  };
  const { status, stored } = start([plain("paged", { poll })]);
  await pass(20);
  expect(status("paged")).toMatchObject({ state: "failing", lastError: { message: "later pages were not read: 503" } });
  expect(stored).not.toEqual([]);
});
