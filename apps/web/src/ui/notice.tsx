import clsx from "clsx";
import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";

const TONES = { warn: "border-warn/25 bg-warn/8 text-warn", bad: "border-bad/25 bg-bad/8 text-bad" };

export function Notice({
  tone,
  className,
  children,
}: {
  tone: keyof typeof TONES;
  className?: string;
  children: ReactNode;
}) {
  return (
    <div role="alert" className={clsx("flex gap-2 rounded-md border px-3 py-2", TONES[tone], className)}>
      <TriangleAlert className="mt-0.75 size-3.5 shrink-0" />
      <div className="wrap-anywhere min-w-0">{children}</div>
    </div>
  );
}
