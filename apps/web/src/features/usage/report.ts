// A report, laid out for its table and charts.
import type { Coverage, MetricUsage, UsageGroup, UsageReport } from "@orzo/core/query/usage/schemas";
import { colourOf, type Point, type Series } from "../../chart/series.ts";
import { scaleFor } from "../../format/quantity.ts";
import { formatZonedTime } from "../../format/time.ts";
import type { Zone } from "../../time/calendar.ts";

export interface Row extends Pick<UsageGroup, "key" | "resource"> {
  id: string;
  /** Unique within the report. */
  label: string;
  /** For each of the report's metrics. */
  cells: (UsageGroup | undefined)[];
}

const BY_LABEL = new Intl.Collator("en", { numeric: true });

export const spellValue = (
  field: string,
  value: UsageGroup["key"][string],
  zone: Zone,
  timeFields: string[] = [],
): string =>
  typeof value === "number" && timeFields.includes(field) ? formatZonedTime(value, zone) : String(value ?? "(none)");

const labelOf = ({ key, resource }: UsageGroup, zone: Zone, timeFields: string[]) =>
  Object.entries(key)
    .map(([field, value]) => (field === "id" && resource ? resource.name : spellValue(field, value, zone, timeFields)))
    .join(", ") || "Everything";

/** One for each group that any metric has, in the order of their labels. */
export function rowsOf({ metrics, timeFields }: UsageReport, zone: Zone): Row[] {
  const rows = new Map<string, Row>();
  const uses = new Map<string, number>();
  for (const [at, { groups }] of metrics.entries()) {
    for (const group of groups) {
      const id = JSON.stringify(group.key);
      let row = rows.get(id);
      if (!row) {
        const label = labelOf(group, zone, timeFields);
        const use = (uses.get(label) ?? 0) + 1;
        uses.set(label, use);
        row = { id, key: group.key, resource: group.resource, label: use > 1 ? `${label} (${use})` : label, cells: [] };
        rows.set(id, row);
      }
      row.cells[at] = group;
    }
  }
  return [...rows.values()].sort((a, b) => BY_LABEL.compare(a.label, b.label));
}

/** One unit for all of a metric's figures, so that they can be compared and added: GiB, not bytes. */
export function unitFor({ value, unit }: Pick<MetricUsage, "value" | "unit">): { divisor: number; unit: string } {
  const [, own, hours = ""] = /^(.*?)(-hours)?$/s.exec(unit ?? "") ?? [];
  const { divisor, suffix } = scaleFor(Math.abs(value) / 100, own);
  return suffix.startsWith(" ") ? { divisor, unit: suffix.slice(1) + hours } : { divisor: 1, unit: unit ?? "" };
}

/** Two decimals, or three digits of a value that is less than one. */
export const formatAmount = (value: number): string =>
  value.toLocaleString(
    "en",
    value !== 0 && Math.abs(value) < 1
      ? { maximumSignificantDigits: 3 }
      : { minimumFractionDigits: 2, maximumFractionDigits: 2 },
  );

/** Rounded down, so that only all of the time is 100%. */
export const formatCoverage = ({ covered, missing }: Coverage): string =>
  missing === 0 ? "100%" : `${Math.min(999, Math.floor((1000 * covered) / (covered + missing))) / 10}%`;

/** A counter lacks the moments since its last poll, and a new resource those before its first. That is no cause for alarm. */
export const hasGaps = ({ covered, missing }: Coverage): boolean => missing > covered / 1000;

const MOST_STACKED = 9;
const OTHERS_COLOUR = "var(--color-edge)";

/** The rows with the most of the metric at `column`, in the rows' order. */
function leadersOf(rows: Row[], column: number): Row[] {
  const sizeOf = ({ cells }: Row) => Math.abs(cells[column]?.value ?? 0);
  const having = rows.filter(({ cells }) => cells[column]);
  const leaders = new Set(having.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, MOST_STACKED));
  return having.filter((row) => leaders.has(row));
}

/** The largest groups, and the rest as one. Of a few groups, each has the same colour in every chart. */
export function seriesOf(
  { parts, metrics }: UsageReport,
  rows: Row[],
  column: number,
): (Series & { colour: string })[] {
  const { divisor } = unitFor(metrics[column]);
  function pointsOf(summed: Row[]): Point[] {
    const sums = new Map<number, number>();
    for (const { start, value } of summed.flatMap(({ cells }) => cells[column]?.parts ?? [])) {
      sums.set(start, (sums.get(start) ?? 0) + value / divisor);
    }
    return parts.map(({ start }) => [start, sums.get(start) ?? null]);
  }
  const leaders = leadersOf(rows, column);
  const others = rows.filter((row) => row.cells[column] && !leaders.includes(row));
  const coloured = rows.length <= MOST_STACKED ? rows : leaders;
  return [
    ...leaders.map((row) => ({ name: row.label, colour: colourOf(coloured.indexOf(row)), points: pointsOf([row]) })),
    ...(others.length > 0 ? [{ name: `${others.length} more`, colour: OTHERS_COLOUR, points: pointsOf(others) }] : []),
  ];
}
