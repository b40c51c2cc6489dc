import type { ReactNode } from "react";

/** A heading over a group of cards. */
export function Section({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div className="flex flex-col gap-2">
      <h2 className="wrap-anywhere mt-1 font-medium text-muted">{title}</h2>
      {children}
    </div>
  );
}
