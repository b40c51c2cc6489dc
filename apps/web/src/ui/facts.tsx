import clsx from "clsx";
import type { ReactNode } from "react";

interface Fact {
  label: string;
  value: ReactNode;
}

/** Labelled values, one a line. Those without a value are left out. */
export function Facts({ facts }: { facts: Fact[] }) {
  return (
    <dl className="grid grid-cols-[auto_1fr] gap-x-6 gap-y-2 px-4 pb-4">
      {facts
        .filter(({ value }) => value !== null && value !== undefined)
        .map(({ label, value }) => (
          <div key={label} className="col-span-2 grid grid-cols-subgrid items-baseline">
            <dt className="text-muted">{label}</dt>
            <dd className="wrap-anywhere">{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** A row of four headline figures, as the last part of a card. */
export function Figures({ figures }: { figures: (Fact & { note?: ReactNode })[] }) {
  return (
    <dl className="grid grid-cols-2 lg:grid-cols-4">
      {figures.map(({ label, value, note }, index) => (
        <div key={label} className={clsx("min-w-0 border-t px-4 py-3 even:border-l", index > 0 && "lg:border-l")}>
          <dt className="text-muted text-xs">{label}</dt>
          <dd className="mt-0.5 truncate font-semibold text-base tabular-nums">{value}</dd>
          {note && <dd className="wrap-anywhere text-muted text-xs">{note}</dd>}
        </div>
      ))}
    </dl>
  );
}
