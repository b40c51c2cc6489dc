import type { ReactNode } from "react";
import { colourOf, type Series } from "../../chart/series.ts";
import { Swatch } from "../../chart/swatch.tsx";
import { TimeChart } from "../../chart/time-chart.tsx";
import { formatQuantity } from "../../format/quantity.ts";
import type { Span } from "../../time/range.ts";
import { Card } from "../../ui/card.tsx";

export interface Panel {
  title: string;
  unit: string | null;
  lines: Series[];
  /** The newest value, shown beside the title. */
  figure: number | undefined;
}

interface PanelProps {
  panel: Panel;
  span: Span;
  onRange: (span: Span) => void;
  height?: number;
  className?: string;
  /** Beside the figure. */
  action?: ReactNode;
}

export function PanelCard({
  panel: { title, unit, lines, figure },
  span,
  onRange,
  height = 124,
  className,
  action,
}: PanelProps) {
  return (
    <Card
      title={title}
      className={className}
      aside={
        figure !== undefined && (
          <div className="flex min-w-0 items-center gap-2">
            <p className="truncate font-semibold text-base tabular-nums leading-5">{formatQuantity(figure, unit)}</p>
            {action}
          </div>
        )
      }
    >
      {lines.length > 0 ? (
        <TimeChart label={title} series={lines} span={span} unit={unit} height={height} onZoom={onRange} />
      ) : (
        <p className="grid place-items-center text-muted" style={{ height }}>
          No measures in this range
        </p>
      )}
      <ul className="flex flex-wrap gap-x-3 px-4 pt-0.5 pb-3 text-muted text-xs">
        {lines.map(({ name }, index) => (
          <li key={name} className="wrap-anywhere flex items-center gap-1.5">
            <Swatch colour={colourOf(index)} />
            {name}
          </li>
        ))}
      </ul>
    </Card>
  );
}
