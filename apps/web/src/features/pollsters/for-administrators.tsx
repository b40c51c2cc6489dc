import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Page } from "../../ui/page.tsx";
import { useMay } from "../session/use-may.ts";

export function ForAdministrators({ children }: { children: ReactNode }) {
  if (useMay().administer) return children;
  return (
    <Page title="Pollsters">
      <Card>
        <EmptyState icon={Lock} title="For administrators">
          Ask one if you need something metered.
        </EmptyState>
      </Card>
    </Page>
  );
}
