import { Lock } from "lucide-react";
import { Card } from "../../../ui/card.tsx";
import { EmptyState } from "../../../ui/empty-state.tsx";

/** In place of the form, for those who came by its address. */
export const Refused = () => (
  <Card>
    <EmptyState icon={Lock} title="Your role does not allow this">
      Members change their project's alarms, and administrators those that read all projects.
    </EmptyState>
  </Card>
);
