import { createContext, type ReactNode, use, useState } from "react";
import type { Micros } from "../time/duration.ts";

type Crosshair = [time: Micros | null, move: (time: Micros | null) => void];

const SharedContext = createContext<Crosshair | null>(null);

/** The charts inside it mark the same time. */
export function SharedCrosshair({ children }: { children: ReactNode }) {
  return <SharedContext value={useState<Micros | null>(null)}>{children}</SharedContext>;
}

export function useCrosshair(): Crosshair {
  const own = useState<Micros | null>(null);
  return use(SharedContext) ?? own;
}
