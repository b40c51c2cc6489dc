// Random policies, measures and queries on which Orzo and Gnocchi must agree. "<3>" stands for the id of metric 3.
import { seededRandom } from "../../packages/core/test/measures.ts";

const STATISTICS = ["mean", "median", "std", "min", "max", "sum", "var", "count"];
const PLAIN = ["mean", "sum", "min", "max", "count", "std", "median", "first", "last"];
const GRANULARITIES = [1, 7, 60, 300, 3600, 86400];
const NAMES = ["cpu", "disk.read", "disk.write"];
const RESOURCES = 4;

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

function queryString(fields) {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => `${name}=${value}`).join("&");
}

export function randomCase(seed: number) {
  const { next, below, pick } = seededRandom(seed);
  const chance = (odds) => next() < odds;
  const maybe = (odds, make) => (chance(odds) ? make() : undefined);

  const finest = below(4);
  const step = GRANULARITIES[finest];
  const steps = 30 + below(40);
  // Near the turn of a year, where every calendar period but the week ends.
  const origin = Date.UTC(2024, 0, 1) / 1000 - below(steps * step);
  const plain = [...PLAIN, ...new Set(times(3, () => `${1 + below(99)}pct`))];
  const methods = [...plain, ...plain.map((method) => `rate:${method}`)];

  const policies = times(2, (at) => ({
    name: `seed${seed}-${at}`,
    back_window: below(3),
    aggregation_methods: methods,
    definition: GRANULARITIES.filter((one) => one === step || (one > step && chance(0.4))).map((granularity) => ({
      granularity,
      points: 1000 + below(1000),
    })),
  }));

  /** In order, with gaps, and often several in a bucket. */
  function measures() {
    const [density, isCounter, skipped] = [pick([0.5, 1, 1, 1]), chance(0.3), pick([0, 0, below(10)])];
    let total = 0;
    return times(steps * 3, (at) => at)
      .filter((at) => at >= skipped * 3 && chance(density))
      .map((at) => {
        total += next() * 50;
        const timestamp = new Date(Math.floor((origin + ((at + next() * 0.9) * step) / 3) * 1000)).toISOString();
        return { timestamp, value: isCounter ? total : next() * 300 - 100 };
      });
  }

  const resources = times(RESOURCES, (at) => ({
    id: `00000000-0000-4000-8000-${String(seed * RESOURCES + at).padStart(12, "0")}`,
    user_id: `seed${seed}`,
    project_id: pick(["red", "red", "blue", null]),
  }));
  const metrics = resources.flatMap(({ id }) =>
    NAMES.filter((name) => name === "cpu" || chance(0.8)).map((name) => ({
      name,
      resource_id: id,
      archive_policy_name: pick(policies).name,
      measures: measures(),
    })),
  );

  const anyMetric = () => `<${below(metrics.length)}>`;
  const constant = () => pick([0, 2, -3, 0.5, 100, Math.round(next() * 1000) / 10]);
  const rated = (method) => (chance(0.2) ? `rate:${method}` : method);
  // Gnocchi resamples the objects that a range touches, of 3,600 buckets each, so the new buckets must not straddle them.
  const longer = () => step * pick([2, 5, 12, 60]);
  const range = () => ({
    start: maybe(0.4, () => origin + below((steps * step) / 2)),
    stop: maybe(0.4, () => origin + Math.ceil((steps * step) / 2) + below((steps * step) / 2)),
  });
  // Nor does it see the object before, so there a `rate:` would lack its first step.
  const objectOf = (time) => Math.floor(time / (3600 * step));
  const rangeToResample = () => {
    const { start, stop } = range();
    return { start: objectOf(start) === objectOf(origin) ? start : undefined, stop };
  };
  const gaps = () =>
    pick([{}, {}, { fill: "null" }, { fill: "dropna" }, { fill: constant() }, { needed_overlap: pick([0, 50, 100]) }]);

  /** `byName`: Gnocchi pairs the series of two searches in an order of its own, so those are aggregated first. */
  function expression(depth, byName) {
    const reference = () => `(${byName ? pick([...NAMES, "disk.*", "*[ud]"]) : anyMetric()} ${pick(methods)})`;
    const read = () => `(metric ${times(byName ? 1 : pick([1, 1, 2, 3]), reference).join(" ")})`;
    const inner = () => expression(depth - 1, byName);
    const one = () => `(aggregate ${pick(STATISTICS)} ${inner()})`;
    // These magnify a difference in the last bit, so they only get what was read.
    const sensitive = [
      () => `(${pick(["floor", "ceil", "sin", "cos"])} ${read()})`,
      () => `(tan (/ ${read()} 10000))`,
      () => `(${pick(["%", "mod"])} ${read()} ${pick([7, -7, 2.5, 0])})`,
      () => `(${pick(["**", "^", "pow"])} ${read()} ${pick([2, 0.5, 0, -1])})`,
      () => `(/ ${constant()} ${read()})`,
      // 4.4 gives booleans unless they are multiplied.
      () => `(* 1 (${pick(["=", "!=", "<", "≤", "gt", ">=", "ne"])} ${read()} ${constant()}))`,
    ];
    if (depth === 0) return chance(0.7) ? read() : pick(sensitive)();
    return pick([
      () => `(aggregate ${rated(pick(STATISTICS))} ${inner()})`,
      () => `(rolling ${rated(pick(STATISTICS))} ${1 + below(6)} ${inner()})`,
      () => `(resample ${rated(pick(STATISTICS.filter((name) => name !== "var")))} ${longer()} ${inner()})`,
      () => `(${pick(["abs", "neg", "rateofchange"])} ${inner()})`,
      () => `(${pick(["+", "-", "*", "/", "clip_min", "clip_max", "clip"])} ${inner()} ${constant()})`,
      () => `(${pick(["add", "sub", "×"])} ${constant()} ${inner()})`,
      () => `(clip ${inner()} ${constant()} ${constant()})`,
      () => `(${pick(["+", "-", "*"])} ${byName ? one() : inner()} ${byName || chance(0.5) ? one() : inner()})`,
    ])();
  }

  const search = { "=": { user_id: `seed${seed}` } };
  const granularity = () => maybe(0.75, () => step);
  const groupby = () => maybe(0.5, () => pick(["project_id", "id"]));
  const crossMetric = () => ({
    aggregation: pick(methods),
    reaggregation: pick(STATISTICS),
    ...rangeToResample(),
    ...gaps(),
    ...pick([{}, { granularity: step }, { granularity: step, resample: longer() }]),
  });
  const get = (path, fields) => ({ method: "GET", path: `${path}?${queryString(fields)}` });
  const post = (path, fields, body) => ({ method: "POST", path: `${path}?${queryString(fields)}`, body });
  const measuresOfOne = (fields) => get(`/v1/metric/${anyMetric()}/measures`, fields);

  const queries = [
    ...methods.map((aggregation) => measuresOfOne({ aggregation, ...range() })),
    ...methods.map((aggregation) =>
      measuresOfOne({ aggregation, granularity: step, resample: longer(), ...rangeToResample() }),
    ),
    ...[..."YHQMW"].map((resample) => measuresOfOne({ aggregation: pick(plain), granularity: step, resample })),
    ...times(70, () =>
      post(
        "/v1/aggregates",
        { granularity: granularity(), ...range(), ...gaps() },
        { operations: expression(below(4), false) },
      ),
    ),
    ...times(25, () =>
      post(
        "/v1/aggregates",
        { granularity: granularity(), groupby: groupby(), ...range(), ...gaps() },
        { operations: expression(below(3), true), resource_type: "generic", search },
      ),
    ),
    ...times(10, () => post("/v1/aggregation/metric", crossMetric(), times(1 + below(4), anyMetric))),
    ...times(10, () =>
      post(`/v1/aggregation/resource/generic/metric/${pick(NAMES)}`, { ...crossMetric(), groupby: groupby() }, search),
    ),
    ...times(5, () =>
      post(
        "/v1/search/metric",
        { metric_id: anyMetric(), aggregation: pick(methods), granularity: granularity(), ...range() },
        { [pick(["and", "or"])]: [{ ">": constant() }, { "<": [{ "%": 10 }, 5.5] }] },
      ),
    ),
  ];
  return { policies, resources, metrics, queries };
}
