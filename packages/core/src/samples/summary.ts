import { entryOf } from "../base/index.ts";
import type { OwnerField } from "./schemas.ts";

/** What the database gives for some samples. */
export interface Totals {
  count: bigint | number;
  /** NaN where it has overflowed. */
  sum: number;
  min: number;
  max: number;
  earliest: bigint | number;
  latest: bigint | number;
  /** The sum of the squared distances from the mean. */
  squares?: number;
}

/** Adds up the totals of several steps. */
export class Summary {
  #count = 0;
  #sum = 0;
  #squares = 0;
  #min = Infinity;
  #max = -Infinity;
  #first = Infinity;
  #last = -Infinity;
  readonly #distinct = new Map<OwnerField, Set<string> | number>();

  add(totals: Totals): void {
    const { min, max, earliest, latest } = totals;
    const [count, sum] = [Number(totals.count), totals.sum];
    if (min < max) this.#squares += Math.max(totals.squares ?? Number.NaN, 0);
    if (this.#count > 0) {
      const betweenMeans = sum / count - this.#sum / this.#count;
      this.#squares += (betweenMeans ** 2 * count * this.#count) / (count + this.#count);
    }
    this.#count += count;
    this.#sum += sum;
    this.#min = Math.min(this.#min, min);
    this.#max = Math.max(this.#max, max);
    this.#first = Math.min(this.#first, Number(earliest));
    this.#last = Math.max(this.#last, Number(latest));
  }

  /** Takes one step's values as a JSON list, or the count of all. */
  addDistinct(field: OwnerField, found: unknown): void {
    const values = entryOf(this.#distinct, field, () => (typeof found === "string" ? new Set() : Number(found)));
    if (typeof values === "number") return;
    for (const value of JSON.parse(String(found))) if (value !== null) values.add(value);
  }

  result(withStddev: boolean) {
    const [count, sum, min, max] = [this.#count, this.#sum, this.#min, this.#max];
    const sizes = Array.from(
      this.#distinct,
      ([field, values]) => [field, typeof values === "number" ? values : values.size] as const,
    );
    const cardinality = Object.fromEntries(sizes);
    const result = { count, sum, min, max, avg: sum / count, first: this.#first, last: this.#last, cardinality };
    return withStddev ? Object.assign(result, { stddev: min === max ? 0 : Math.sqrt(this.#squares / count) }) : result;
  }
}
