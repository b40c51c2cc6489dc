import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Page } from "../../ui/page.tsx";
import { useMay } from "./use-may.ts";

/**
 * Draws its children for administrators alone, so that nobody else's browser asks for their data. Give `page` a title
 * where the children draw the page's heading themselves.
 */
export function ForAdministrators({ page, children }: { page?: string; children: ReactNode }) {
  if (useMay().administer) return children;
  const refusal = (
    <Card>
      <EmptyState icon={Lock} title="For administrators">
        Ask one if you need something metered, or think that something is wrong with Orzo itself.
      </EmptyState>
    </Card>
  );
  return page ? <Page title={page}>{refusal}</Page> : refusal;
}
