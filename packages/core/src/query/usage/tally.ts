// Adds the slots of all resources up, by metric, group and part of the period.
import { entryOf, HOUR, type Micros, OrzoError, type TimeRange } from "../../base/index.ts";
import type { Group } from "./groups.ts";
import { MARK, overlapOf, type Slot } from "./ledger.ts";
import { type Figures, type MetricUsage, USAGE_LIMITS, type UsageLine, type UsageMark } from "./schemas.ts";

export type Heading = Pick<MetricUsage, "name" | "kind" | "metricUnit">;

const MARKS = Object.keys(MARK) as UsageMark[];

class Sum {
  amount = 0;
  /** What rounding has dropped from `amount`, so that small terms survive large ones and their order doesn't show. */
  residue = 0;
  covered = 0;
  missing = 0;
  expired = 0;
  unmetered = 0;
  marks = 0;

  addAmount(term: number): void {
    const next = this.amount + term;
    this.residue += Math.abs(this.amount) >= Math.abs(term) ? this.amount - next + term : term - next + this.amount;
    this.amount = next;
  }

  add(other: Sum): void {
    this.addAmount(other.amount);
    this.residue += other.residue;
    this.covered += other.covered;
    this.missing += other.missing;
    this.expired += other.expired;
    this.unmetered += other.unmetered;
    this.marks |= other.marks;
  }

  figures(divisor: number): Figures {
    const { covered, missing, expired, unmetered } = this;
    const marks = MARKS.filter((mark) => this.marks & MARK[mark]);
    return { value: (this.amount + this.residue) / divisor, coverage: { covered, missing, expired, unmetered }, marks };
  }
}

/** By the number of the part. */
type Sums = Map<number, Sum>;

const newSum = () => new Sum();

const inOrder = <Value>(map: Map<number, Value>) => [...map].sort(([a], [b]) => a - b);

function unitOf({ kind, metricUnit }: Heading): string | null {
  if (kind !== "gauge") return metricUnit;
  return `${metricUnit || "unit"}-hours`;
}

export class Tally {
  readonly #metrics = new Map<string, { heading: Heading; lines: Map<number, { resources: number; sums: Sums }> }>();
  #rows = 0;

  constructor(
    private readonly groups: readonly Group[],
    private readonly parts: readonly TimeRange[],
  ) {}

  /** Takes one resource's slots. Its policy keeps nothing before `keptFrom`, which is null if it lacks the metric. */
  add(heading: Heading, slots: readonly Slot[], keptFrom: Micros | null): void {
    const key = JSON.stringify([heading.name, heading.kind, heading.metricUnit]);
    const { lines } = entryOf(this.#metrics, key, () => ({ heading, lines: new Map() }));
    const counted = new Set<number>();
    let [group, sums]: [number, Sums] = [-1, new Map()];
    for (const slot of slots) {
      if (slot.group !== group) {
        group = slot.group;
        const line = entryOf(lines, group, () => ({ resources: 0, sums: new Map() }));
        if (!counted.has(group)) line.resources++;
        counted.add(group);
        sums = line.sums;
      }
      const sum = entryOf(sums, slot.part, this.#newRow);
      const length = slot.stop - slot.start;
      sum.addAmount(slot.amount);
      sum.covered += slot.covered;
      sum.missing += length - slot.covered;
      sum.marks |= slot.marks;
      if (keptFrom === null) sum.unmetered += length;
      else sum.expired += overlapOf(slot.start, slot.stop, 0, keptFrom);
    }
  }

  /** In the order of `names`. */
  result(names: readonly string[]): MetricUsage[] {
    const metrics = [...this.#metrics].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, metric]) => metric);
    metrics.sort((a, b) => names.indexOf(a.heading.name) - names.indexOf(b.heading.name));
    return metrics.map(({ heading, lines }) => {
      const divisor = heading.kind === "gauge" ? HOUR : 1;
      const totals: Sums = new Map();
      const groups = inOrder(lines).map(([group, { resources, sums }]) => {
        for (const [part, sum] of sums) entryOf(totals, part, newSum).add(sum);
        const { members, ...identity } = this.groups[group];
        return { ...identity, resources, ...this.#line(sums, divisor) };
      });
      return { ...heading, unit: unitOf(heading), ...this.#line(totals, divisor), groups };
    });
  }

  #line(sums: Sums, divisor: number): UsageLine {
    const whole = new Sum();
    const parts = inOrder(sums).map(([part, sum]) => {
      whole.add(sum);
      const { start, stop } = this.parts[part];
      return { start, stop, ...sum.figures(divisor) };
    });
    return { ...whole.figures(divisor), parts };
  }

  readonly #newRow = (): Sum => {
    if (++this.#rows <= USAGE_LIMITS.rows) return new Sum();
    const advice = "group or split it more coarsely, or add a filter";
    throw new OrzoError("too-large", `This report has over ${USAGE_LIMITS.rows} rows; ${advice}`);
  };
}
