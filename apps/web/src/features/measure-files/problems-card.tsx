import { FILE_LIMITS, type Problem } from "@orzo/core/measure-files/schemas";
import { useState } from "react";
import { formatCount } from "../../format/quantity.ts";
import { capitalised } from "../../format/text.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import type { Choosing } from "./upload.ts";

const SHOWN_AT_FIRST = 8;

const WORDS_FOR: Record<string, string> = { resource: "the resource, or one metric,", timeZone: "the time zone" };

function Answers({ problem: { option, choices }, onChoose }: { problem: Problem } & Pick<Choosing, "onChoose">) {
  if (!option) return null;
  const what = WORDS_FOR[option] ?? `the ${option}`;
  if (!choices) return <p className="text-muted">Choose {what} under “How it is read”.</p>;
  return (
    <div className="mt-2 flex flex-wrap gap-2">
      {choices.map(({ value, label }) => (
        <Button key={value} onClick={() => onChoose({ [option]: option === "granularity" ? Number(value) : value })}>
          {label === value ? label : capitalised(label)}
        </Button>
      ))}
    </div>
  );
}

export function ProblemsCard({ problems, onChoose }: { problems: Problem[] } & Pick<Choosing, "onChoose">) {
  const [showsAll, setShowsAll] = useState(false);
  // A question stays in view, however many faults come before it.
  const shown = [...problems.entries()].filter(([at, { option }]) => showsAll || option || at < SHOWN_AT_FIRST);
  const count = formatCount(problems.length, "problem");
  return (
    <Card
      title={problems.length >= FILE_LIMITS.problems ? `The first ${count}` : count}
      aside={<span className="text-muted text-xs">Nothing is stored while one is left</span>}
    >
      <ul>
        {shown.map(([at, problem]) => (
          <li key={at} className="flex gap-4 border-t px-4 py-2.5">
            <span className={`min-w-16 shrink-0 font-medium tabular-nums ${problem.option ? "text-warn" : "text-bad"}`}>
              {problem.line === null ? "File" : `Line ${problem.line}`}
            </span>
            <div className="wrap-anywhere min-w-0">
              <p>{problem.message}.</p>
              <Answers problem={problem} onChoose={onChoose} />
            </div>
          </li>
        ))}
      </ul>
      {shown.length < problems.length && (
        <div className="border-t px-2 py-1.5">
          <Button variant="ghost" onClick={() => setShowsAll(true)}>
            Show {problems.length - shown.length} more
          </Button>
        </div>
      )}
    </Card>
  );
}
