import clsx from "clsx";
import { type MouseEvent, useMemo, useState } from "react";
import { Swatch } from "./swatch.tsx";

/** Which series a legend leaves in view. Names that the chart has lost meanwhile don't count. */
export function useIsolation(series: { name: string }[]) {
  const [chosen, setChosen] = useState<string[]>([]);
  const isolated = useMemo(() => chosen.filter((name) => series.some((one) => one.name === name)), [chosen, series]);
  return {
    isolated,
    isShown: (name: string) => isolated.length === 0 || isolated.includes(name),
    /** A click isolates, and a second restores. With a modifier key, it adds or removes. */
    choose(name: string, { shiftKey, ctrlKey, metaKey }: MouseEvent) {
      const others = isolated.filter((other) => other !== name);
      const wasIsolated = others.length < isolated.length;
      if (shiftKey || ctrlKey || metaKey) setChosen(wasIsolated ? others : [...others, name]);
      else setChosen(wasIsolated && others.length === 0 ? [] : [name]);
    },
  };
}

interface LegendProps {
  entries: { name: string; colour: string; figures?: string[] }[];
  isolation: ReturnType<typeof useIsolation>;
  /** Of the entries' figures. With these, each entry has a line of its own. */
  headings?: string[];
}

const FIGURE = "w-24 shrink-0 truncate text-right tabular-nums max-sm:not-last:hidden";

export function Legend({ entries, isolation, headings }: LegendProps) {
  return (
    <div className={clsx("px-2.5 pb-2.5 text-xs", headings && "border-t pt-1")}>
      {headings && (
        <p aria-hidden="true" className="flex h-7 items-center gap-1.5 px-1.5 font-medium text-muted">
          <span className="mr-auto">Series</span>
          {headings.map((heading) => (
            <span key={heading} className={FIGURE}>
              {heading}
            </span>
          ))}
        </p>
      )}
      <ul aria-label="Legend" className={clsx(!headings && "flex max-h-18 flex-wrap gap-x-1 overflow-y-auto")}>
        {entries.map(({ name, colour, figures }) => (
          <li key={name} className="min-w-0">
            <button
              type="button"
              title={`${name}\nClick to show only this; Shift+click to add it`}
              aria-pressed={isolation.isolated.includes(name)}
              onClick={(event) => isolation.choose(name, event)}
              className={clsx(
                "relative flex h-6 w-full items-center gap-1.5 rounded px-1.5 -outline-offset-2 hover:bg-wash aria-pressed:font-medium",
                !isolation.isShown(name) && "text-muted",
              )}
            >
              <Swatch colour={isolation.isShown(name) ? colour : "var(--color-edge)"} />
              <span className="mr-auto truncate">{name}</span>
              {headings?.map((heading, at) => (
                <span key={heading} className={FIGURE}>
                  <span className="sr-only">{heading} </span>
                  {figures?.[at]}
                </span>
              ))}
            </button>
          </li>
        ))}
      </ul>
    </div>
  );
}
