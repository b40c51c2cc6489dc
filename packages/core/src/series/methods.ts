export const PLAIN_METHODS = ["mean", "sum", "min", "max", "count", "std", "median", "first", "last"] as const;

const PERCENTILES = Array.from({ length: 99 }, (_, index) => `${index + 1}pct`);

/** Before a method's name, applies it to the differences between successive points. */
export const RATE_PREFIX = "rate:";

export const AGGREGATION_METHODS: readonly string[] = ["", RATE_PREFIX].flatMap((prefix) =>
  [...PLAIN_METHODS, ...PERCENTILES].map((method) => prefix + method),
);

const known = new Set(AGGREGATION_METHODS);

export const isAggregationMethod = (name: string): boolean => known.has(name);
