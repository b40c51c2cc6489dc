import clsx from "clsx";
import type { ReactNode } from "react";

const TONES = { good: "text-good", warn: "text-warn", bad: "text-bad", quiet: "text-muted" };
export type Tone = keyof typeof TONES;

export function Status({ tone, children }: { tone: Tone; children: ReactNode }) {
  return (
    <span className={clsx("inline-flex items-center gap-1.5 font-medium", TONES[tone])}>
      <span className="size-1.5 shrink-0 rounded-full bg-current" />
      {children}
    </span>
  );
}
