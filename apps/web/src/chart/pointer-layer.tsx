import { type KeyboardEvent, type PointerEvent, useMemo, useState } from "react";
import { formatQuantity } from "../format/quantity.ts";
import { formatZonedTime } from "../format/time.ts";
import { inSeconds, type Span } from "../time/range.ts";
import { useZone } from "../time/use-zone.ts";
import { useCrosshair } from "./crosshair.tsx";
import { type Layout, timeAt, xOf, yOf } from "./layout.ts";
import { nearestIndex, readingsAt, type Series, timesOf } from "./series.ts";
import { Tooltip } from "./tooltip.tsx";

/** In pixels. Anything shorter is a click. */
const SHORTEST_DRAG = 6;
/** In pixels: how far from the crosshair a measure may be and still be marked. */
const REACH = 2;

interface PointerLayerProps {
  label: string;
  series: Series[];
  /** Where the series are stacked: the stretch of time that each point stands for. */
  bars?: Span[];
  unit: string | null;
  layout: Layout;
  onZoom: (span: Span) => void;
}

/** Lies over the plot: a crosshair that snaps to measures, moved by pointer or arrow keys, and drag to zoom. */
export function PointerLayer({ label, series, bars, unit, layout, onZoom }: PointerLayerProps) {
  const zone = useZone();
  const [time, moveCrosshair] = useCrosshair();
  const [active, setActive] = useState(false);
  const [drag, setDrag] = useState<{ from: number; to: number } | null>(null);
  const times = useMemo(() => bars?.map(({ start }) => start) ?? timesOf(series), [series, bars]);
  const { plot, span } = layout;
  const marked = time !== null && time >= span.start && time <= span.stop ? time : null;
  const readings = marked === null ? [] : readingsAt(series, marked, bars ? 0 : timeAt(layout, REACH) - span.start);
  const index = marked === null ? times.length - 1 : nearestIndex(times, marked);
  const bar = bars?.[index];
  const dragging = drag !== null && Math.abs(drag.to - drag.from) >= SHORTEST_DRAG;

  const xAt = (event: PointerEvent) =>
    Math.min(plot.width, Math.max(0, event.clientX - event.currentTarget.getBoundingClientRect().left));

  const barAt = (time: number) => bars?.findLast(({ start }) => start <= time);

  function mark(index: number) {
    setActive(true);
    moveCrosshair(times[Math.max(0, Math.min(times.length - 1, index))] ?? null);
  }

  function leave() {
    setActive(false);
    setDrag(null);
    moveCrosshair(null);
  }

  function move(event: PointerEvent) {
    const time = timeAt(layout, xAt(event));
    mark(nearestIndex(times, barAt(time)?.start ?? time));
    if (drag) setDrag({ from: drag.from, to: xAt(event) });
  }

  function press(event: PointerEvent) {
    move(event);
    // A finger drags to read values, since it cannot hover.
    if (event.button !== 0 || event.pointerType === "touch") return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ from: xAt(event), to: xAt(event) });
  }

  function release() {
    setDrag(null);
    if (!dragging) return;
    const [start, stop] = [drag.from, drag.to].map((x) => timeAt(layout, x)).sort((a, b) => a - b);
    onZoom(inSeconds({ start: barAt(start)?.start ?? start, stop: barAt(stop)?.stop ?? stop }));
  }

  function pressKey(event: KeyboardEvent) {
    if (event.key === "Escape") return leave();
    const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: times.length - 1 }[event.key];
    if (target === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    mark(marked === null && event.key !== "Home" ? index : target);
  }

  const spoken = readings.map(({ name, measure }) => `${name} ${formatQuantity(measure[1], unit)}`).join(", ");
  return (
    <div
      role="slider"
      tabIndex={0}
      aria-label={`Chart of ${label}`}
      aria-valuemin={1}
      aria-valuemax={times.length}
      aria-valuenow={index + 1}
      aria-valuetext={marked === null ? "Arrow keys read the values" : `${formatZonedTime(marked, zone)}: ${spoken}`}
      className="absolute cursor-crosshair touch-pan-y select-none rounded-xs"
      style={plot}
      onPointerMove={move}
      onPointerDown={press}
      onPointerUp={release}
      onPointerLeave={(event) => event.pointerType === "touch" || leave()}
      onPointerCancel={leave}
      onBlur={leave}
      onKeyDown={pressKey}
    >
      {dragging && (
        <div
          className="absolute inset-y-0 border-accent/50 border-x bg-accent/10"
          style={{ left: Math.min(drag.from, drag.to), width: Math.abs(drag.to - drag.from) }}
        />
      )}
      {marked !== null && !dragging && (
        <>
          <div
            className={bar ? "absolute inset-y-0 bg-ink/8" : "absolute inset-y-0 bg-muted/50"}
            style={{ left: xOf(layout, marked), width: bar ? xOf(layout, bar.stop) - xOf(layout, marked) : 1 }}
          />
          {!bar &&
            readings.map(({ name, colour, measure }) => (
              <div
                key={name}
                className="-translate-1/2 absolute size-2 rounded-full ring-2 ring-surface"
                style={{ left: xOf(layout, measure[0]), top: yOf(layout, measure[1]), background: colour }}
              />
            ))}
          {active && (
            <Tooltip time={marked} readings={readings} unit={unit} x={xOf(layout, marked)} width={plot.width} />
          )}
        </>
      )}
    </div>
  );
}
