import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { useMay } from "./use-may.ts";

/** Draws its children for administrators alone, so that nobody else's browser asks for their data. */
export function ForAdministrators({ children }: { children: ReactNode }) {
  if (useMay().administer) return children;
  return (
    <Card>
      <EmptyState icon={Lock} title="For administrators">
        Ask one if you think that something is wrong with Orzo itself.
      </EmptyState>
    </Card>
  );
}
