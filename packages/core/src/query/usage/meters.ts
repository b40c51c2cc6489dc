// What each kind of metric uses between one reading and the next. None of it depends on where time is cut, and that
// is why the parts of a report add up.
import type { Micros } from "../../base/index.ts";
import type { MetricKind } from "../../indexer/metrics/metric.ts";
import type { Buckets } from "./buckets.ts";
import { type Ledger, MARK } from "./ledger.ts";
import { growthOf, type Readings } from "./readings.ts";

interface Meter {
  /**
   * Enters the readings from `row` on, each with the time until the next, and gives the row to go on from. It takes
   * as many as it can sum without passing `end`, an edge of a slot or a gap, and at least one.
   */
  run(ledger: Ledger, readings: Readings, row: number, end: number, carry: Micros): number;
  /** Enters a bucket, from its first reading up to its last. */
  bucket(ledger: Ledger, readings: Readings, at: number, carry: Micros): void;
}

/** When the reading at `row` stops standing. */
const heldUntil = (times: Float64Array, row: number, carry: Micros): Micros =>
  Math.min(row + 1 < times.length ? times[row + 1] : Infinity, times[row] + carry);

/** How much of the time between a bucket's first and last reading one of them stood. With long gaps, at most this. */
const heldIn = ({ from, to, count, maxGap }: Buckets, at: number, carry: Micros): Micros =>
  maxGap[at] <= carry ? to[at] - from[at] : Math.min(to[at] - from[at] - (maxGap[at] - carry), (count[at] - 1) * carry);

function addBucket(
  ledger: Ledger,
  { buckets, overstated }: Readings,
  at: number,
  amount: number,
  covered: Micros,
): void {
  const [from, to] = [buckets.from[at], buckets.to[at]];
  const isEstimate = covered < to - from || (overstated && at === 0);
  const marks = (buckets.imported[at] ? MARK.imported : 0) | (isEstimate ? MARK.estimated : 0);
  ledger.add(from, Math.max(to, from + 1), amount, covered, marks, MARK.prorated);
}

/** Amounts are in value × microseconds. */
const gauge: Meter = {
  run(ledger, { times, values }, first, end, carry) {
    const edge = ledger.edgeAfter(times[first]);
    const last = Math.min(end, times.length - 1);
    let [row, area] = [first, 0];
    for (; row < last && times[row + 1] <= edge; row++) {
      const length = times[row + 1] - times[row];
      if (length > carry) break;
      area += values[row] * length;
    }
    const until = row > first ? times[row] : heldUntil(times, first, carry);
    const length = until - times[first];
    if (length > 0) ledger.add(times[first], until, row > first ? area : values[first] * length, length);
    return Math.max(row, first + 1);
  },
  bucket(ledger, readings, at, carry) {
    const { from, to, maxGap, amount } = readings.buckets;
    const held = heldIn(readings.buckets, at, carry);
    addBucket(ledger, readings, at, maxGap[at] <= carry ? amount[at] : (amount[at] * held) / (to[at] - from[at]), held);
  },
};

const cumulative: Meter = {
  run(ledger, { times, values }, first, end, carry) {
    if (first === times.length - 1) return end;
    const edge = ledger.edgeAfter(times[first]);
    const last = Math.min(end, times.length - 1);
    let [row, growth] = [first, 0];
    for (; row < last && times[row + 1] < edge && times[row + 1] - times[row] <= carry; row++) {
      growth += growthOf(values[row], values[row + 1]);
    }
    const isGap = row === first && times[row + 1] - times[row] > carry;
    if (row === first) growth = growthOf(values[first], values[++row]);
    const [from, to] = [times[first], times[row]];
    ledger.add(
      from,
      Math.max(to, from + 1),
      growth,
      isGap ? 0 : to - from,
      isGap && growth !== 0 ? MARK.interpolated : 0,
    );
    return row;
  },
  bucket(ledger, readings, at, carry) {
    const { from, to, maxGap, amount } = readings.buckets;
    addBucket(ledger, readings, at, amount[at], to[at] - from[at] - (maxGap[at] > carry ? maxGap[at] : 0));
  },
};

const delta: Meter = {
  run(ledger, { times, values }, first, end, carry) {
    const edge = ledger.edgeAfter(times[first]);
    let [row, sum] = [first, values[first]];
    for (; row + 1 < end && times[row + 1] < edge && times[row + 1] - times[row] <= carry; row++)
      sum += values[row + 1];
    const [from, until] = [times[first], heldUntil(times, row, carry)];
    ledger.add(from, from + 1, sum, 0);
    if (until > from) ledger.add(from, until, 0, until - from);
    return row + 1;
  },
  bucket(ledger, readings, at, carry) {
    const { from, first, amount, last } = readings.buckets;
    ledger.add(from[at], from[at] + 1, first[at], 0);
    addBucket(ledger, readings, at, amount[at] - first[at] - last[at], heldIn(readings.buckets, at, carry));
  },
};

const METERS: Record<MetricKind, Meter> = { gauge, cumulative, delta };

/** `carry` is how long a reading stands when no other follows it. */
export function enterReadings(ledger: Ledger, kind: MetricKind, readings: Readings, carry: Micros): void {
  const meter = METERS[kind];
  let row = 0;
  const { rows, buckets } = readings;
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] < 0) continue;
    while (row < rows[at]) row = meter.run(ledger, readings, row, rows[at], carry);
    meter.bucket(ledger, readings, at, carry);
    row++;
    // What is carried on from an import is no surer than the import.
    const until = buckets.imported[at] ? heldUntil(readings.times, row, carry) : 0;
    if (until > buckets.to[at]) ledger.add(buckets.to[at], until, 0, 0, MARK.imported);
  }
  const { length } = readings.times;
  while (row < length) row = meter.run(ledger, readings, row, length, carry);
}
