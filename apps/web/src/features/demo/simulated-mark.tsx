"use client";

import { useQuery } from "@tanstack/react-query";
import { FlaskConical } from "lucide-react";
import { trpc } from "../../api/trpc.ts";

/** Hangs from the top of every page of a demo, so that no screenshot of one passes for a real cloud. */
export function SimulatedMark() {
  const session = useQuery(trpc.session.current.queryOptions());
  if (!session.data?.simulated) return null;
  return (
    <aside aria-label="Demo" className="pointer-events-none fixed inset-x-0 top-0 z-60 border-brand border-t-2">
      <p className="mx-auto flex w-fit items-center gap-1 rounded-b-md bg-brand px-2.5 pb-0.5 font-medium text-ink text-xs in-[.dark]:text-canvas">
        <FlaskConical className="size-3" />
        Simulated cloud
      </p>
    </aside>
  );
}
