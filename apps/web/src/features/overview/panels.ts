// Which of Orzo's own metrics the overview draws, and how.
import type { Outputs } from "../../api/trpc.ts";
import type { Panel } from "./panel-card.tsx";

export type History = Outputs["health"]["history"];
type Line = History["series"][number];

const REFUSED_PREFIX = "refused ";

/** As many as there are colours. */
const MAX_REASONS = 6;

const totalOf = (lines: Line[]) => lines.reduce((sum, { summary }) => sum + summary.last, 0);

export function panelsOf({ series }: History): Panel[] {
  /** Its figure is the total of its first `parts` lines. */
  function panel(title: string, unit: string, labels: Record<string, string>, parts = 1): Panel {
    const lines = Object.entries(labels).flatMap(([name, label]) =>
      series.filter((line) => line.name === name).map((line) => ({ ...line, name: label })),
    );
    return { title, unit, lines, figure: lines.length > 0 ? totalOf(lines.slice(0, parts)) : undefined };
  }
  const operations = {
    "storage.put": "Writes",
    "storage.read": "Reads",
    "storage.delete": "Deletes",
    "storage.failures": "Failed",
  };
  return [
    panel("Measures per second", "/s", { "measures.accepted": "Taken in", "measures.folded": "Folded by metricd" }),
    panel("Backlog", "", { "backlog.measures": "Measures waiting for metricd" }),
    panel("Age of the backlog", "s", { "backlog.age": "Oldest waiting measure" }),
    panel("Stored", "B", { "stored.bytes": "Blocks and backlog" }),
    panel("Storage operations", "/s", operations, 3),
    panel("Storage traffic", "B/s", { "storage.put.bytes": "Written", "storage.read.bytes": "Read" }, 2),
  ];
}

/** Null if nothing was refused in the range. */
export function refusalsPanelOf({ series }: History): Panel | null {
  const reasons = series
    .filter(({ name, summary }) => name.startsWith(REFUSED_PREFIX) && summary.max > 0)
    .map((line) => ({ ...line, name: line.name.slice(REFUSED_PREFIX.length) }))
    .sort((a, b) => b.summary.max - a.summary.max);
  if (reasons.length === 0) return null;
  const shown = reasons.length > MAX_REASONS ? `, for the top ${MAX_REASONS} of ${reasons.length} reasons` : "";
  // No total, since a measure that one stage refuses may be counted by the stage before it too.
  return { title: `Refusals per second${shown}`, unit: "/s", lines: reasons.slice(0, MAX_REASONS), figure: undefined };
}
