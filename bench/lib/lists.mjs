export const range = (from, to) => Array.from({ length: to - from }, (_, n) => from + n);

export const chunks = (list, size) =>
  range(0, Math.ceil(list.length / size)).map((n) => list.slice(n * size, (n + 1) * size));

export const sum = (list) => list.reduce((a, b) => a + b, 0);

export const quantile = (list, share) => list.toSorted((a, b) => a - b)[Math.floor(list.length * share)];

export const median = (list) => quantile(list, 0.5);

/** Of each figure, over runs that all give the same figures by name. */
export const medians = (runs) =>
  Object.fromEntries(Object.keys(runs[0]).map((name) => [name, median(runs.map((run) => run[name]))]));

export async function fourAtOnce(items, work) {
  const queue = items[Symbol.iterator]();
  const drain = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(range(0, 4).map(drain));
}
