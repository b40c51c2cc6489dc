// What the store must answer, worked out as plainly as possible and with none of its code.

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const average = (values) => total(values) / values.length;

function percentile(values, percent) {
  const ranked = values.toSorted((a, b) => a - b);
  const rank = ((ranked.length - 1) * percent) / 100;
  return ranked[Math.floor(rank)] + (ranked[Math.ceil(rank)] - ranked[Math.floor(rank)]) * (rank % 1);
}

const METHODS = {
  mean: average,
  sum: total,
  increase: total,
  count: (values) => values.length,
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
  first: (values) => values[0],
  last: (values) => values.at(-1),
  median: (values) => percentile(values, 50),
  "90pct": (values) => percentile(values, 90),
  std: (values) => Math.sqrt(total(values.map((value) => (value - average(values)) ** 2)) / (values.length - 1)),
};

const bucketOf = (time, granularity) => Math.floor(time / granularity) * granularity;

export class ModelMetric {
  points = new Map();
  imported = new Map();

  write(time, id, value) {
    this.points.set(`${time} ${id}`, { time, id, value });
  }

  import(granularity, time, values) {
    this.imported.set(`${granularity} ${time}`, { granularity, time, values });
  }

  erase({ start, stop }) {
    for (const rows of [this.points, this.imported]) {
      for (const [key, { time }] of rows) if (start <= time && time < stop) rows.delete(key);
    }
  }

  newest(now) {
    const times = [...this.points.values(), ...this.imported.values()].map(({ time }) => time);
    return Math.max(...times.filter((time) => time <= now));
  }

  /** Every bucket that has a value, as [start, value], with no retention. */
  buckets(method, granularity) {
    const points = [...this.points.values()].sort((a, b) => a.time - b.time || a.id - b.id);
    const inputs = new Map();
    for (const [row, { time, value }] of points.entries()) {
      const start = bucketOf(time, granularity);
      inputs.set(start, inputs.get(start) ?? []);
      const step = value - points[row - 1]?.value;
      if (method !== "increase" && !method.startsWith("rate:")) inputs.get(start).push(value);
      else if (row > 0) inputs.get(start).push(method === "increase" && step < 0 ? value : step);
    }

    const buckets = new Map();
    for (const row of this.imported.values()) {
      if (row.granularity === granularity) buckets.set(row.time, row.values[method] ?? NaN);
    }
    for (const [start, values] of inputs) {
      buckets.set(start, values.length === 0 ? NaN : METHODS[method.replace("rate:", "")](values));
    }
    return [...buckets].filter(([, value]) => !Number.isNaN(value)).sort((a, b) => a[0] - b[0]);
  }
}
