import type { Micros, TimeRange } from "../../base/index.ts";
import type { UsageMark } from "./schemas.ts";

/** Marks as bits. */
export const MARK: Record<UsageMark, number> = { prorated: 1, estimated: 2, interpolated: 4, imported: 8, damaged: 16 };

export const overlapOf = (start: Micros, stop: Micros, from: Micros, to: Micros): Micros =>
  Math.max(Math.min(stop, to) - Math.max(start, from), 0);

/** A stretch of one resource's life that lies in one group and one part of the period, and what it used. */
export class Slot implements TimeRange {
  /** Usage dated from `from` to `to` counts here. At the ends of a life, that may be more than `start` to `stop`. */
  from: Micros;
  to: Micros;
  amount = 0;
  covered: Micros = 0;
  marks = 0;

  constructor(
    readonly start: Micros,
    readonly stop: Micros,
    readonly group: number,
    readonly part: number,
  ) {
    this.from = start;
    this.to = stop;
  }
}

/** Shares usage out among slots, which are in time order. What falls in none of them is dropped. */
export class Ledger {
  /** The first slot that later entries can still reach. */
  #next = 0;

  constructor(private readonly slots: readonly Slot[]) {}

  /**
   * Spreads an amount, and the time that has data, evenly over `from` to `to`, which is not empty. Entries come in the
   * order of `from`. Each slot that it touches gets `marks`, and `marksIfCut` unless it takes all of it.
   */
  add(from: Micros, to: Micros, amount: number, covered: Micros, marks = 0, marksIfCut = 0): void {
    const { slots } = this;
    while (this.#next < slots.length && slots[this.#next].to <= from) this.#next++;
    const length = to - from;
    for (let at = this.#next; at < slots.length && slots[at].from < to; at++) {
      const slot = slots[at];
      const [taken, lived] = [overlapOf(slot.from, slot.to, from, to), overlapOf(slot.start, slot.stop, from, to)];
      slot.amount += taken === length ? amount : (amount * taken) / length;
      slot.covered += covered === length ? lived : Math.round((covered * lived) / length);
      slot.marks |= taken === length ? marks : marks | marksIfCut;
    }
  }

  /** The first edge of a slot after `time`. Entries that lie between the two can be summed, and added as one. */
  edgeAfter(time: Micros): Micros {
    const { slots } = this;
    while (this.#next < slots.length && slots[this.#next].to <= time) this.#next++;
    if (this.#next === slots.length) return Infinity;
    const { from, start, stop, to } = slots[this.#next];
    return time < from ? from : time < start ? start : time < stop ? stop : to;
  }

  /** Marks the slots that touch the range, at any point in the order of entries. */
  mark({ start, stop }: TimeRange, marks: number): void {
    for (const slot of this.slots) if (slot.from < stop && start < slot.to) slot.marks |= marks;
  }
}
