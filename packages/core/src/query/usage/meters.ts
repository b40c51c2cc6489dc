// What each kind of metric uses between one reading and the next. None of it depends on where time is cut, and that
// is why the parts of a report add up.
import type { Micros } from "../../base/index.ts";
import type { MetricKind } from "../../indexer/metrics/metric.ts";
import { type Ledger, MARK } from "./ledger.ts";
import { type Bucket, growthOf, type Readings } from "./readings.ts";

interface Meter {
  /**
   * Enters the readings from `row` on, each with the time until the next, and gives the row to go on from. It takes
   * as many as it can sum without passing `end`, an edge of a slot or a gap, and at least one.
   */
  run(ledger: Ledger, readings: Readings, row: number, end: number, carry: Micros): number;
  /** Enters a bucket, from its first reading up to its last. */
  bucket(ledger: Ledger, bucket: Bucket, carry: Micros): void;
}

/** When the reading at `row` stops standing. */
const heldUntil = (times: Float64Array, row: number, carry: Micros): Micros =>
  Math.min(row + 1 < times.length ? times[row + 1] : Infinity, times[row] + carry);

/** How much of the time between a bucket's first and last reading one of them stood. With long gaps, at most this. */
const heldIn = ({ from, to, count, maxGap }: Bucket, carry: Micros): Micros =>
  maxGap <= carry ? to - from : Math.min(to - from - (maxGap - carry), (count - 1) * carry);

function addBucket(ledger: Ledger, { from, to, imported, overstated }: Bucket, amount: number, covered: Micros): void {
  const marks = (imported ? MARK.imported : 0) | (covered < to - from || overstated ? MARK.estimated : 0);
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
  bucket(ledger, bucket, carry) {
    const held = heldIn(bucket, carry);
    const area = bucket.maxGap <= carry ? bucket.area : (bucket.area * held) / (bucket.to - bucket.from);
    addBucket(ledger, bucket, area, held);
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
  bucket(ledger, bucket, carry) {
    const { from, to, maxGap, growth } = bucket;
    addBucket(ledger, bucket, growth, to - from - (maxGap > carry ? maxGap : 0));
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
  bucket(ledger, bucket, carry) {
    const { from, first, sum, last } = bucket;
    ledger.add(from, from + 1, first, 0);
    addBucket(ledger, bucket, sum - first - last, heldIn(bucket, carry));
  },
};

const METERS: Record<MetricKind, Meter> = { gauge, cumulative, delta };

/** `carry` is how long a reading stands when no other follows it. */
export function enterReadings(ledger: Ledger, kind: MetricKind, readings: Readings, carry: Micros): void {
  const meter = METERS[kind];
  let row = 0;
  for (const { row: end, bucket } of readings.buckets) {
    while (row < end) row = meter.run(ledger, readings, row, end, carry);
    meter.bucket(ledger, bucket, carry);
    row++;
    // What is carried on from an import is no surer than the import.
    const until = bucket.imported ? heldUntil(readings.times, row, carry) : 0;
    if (until > bucket.to) ledger.add(bucket.to, until, 0, 0, MARK.imported);
  }
  const { length } = readings.times;
  while (row < length) row = meter.run(ledger, readings, row, length, carry);
}
