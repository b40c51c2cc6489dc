import { Compass } from "lucide-react";
import { ButtonLink } from "../ui/button.tsx";
import { EmptyState } from "../ui/empty-state.tsx";
import { LonePage } from "../ui/page.tsx";

export default function NotFound() {
  return (
    <LonePage title="Page not found">
      <h1 className="sr-only">Page not found</h1>
      <EmptyState
        icon={Compass}
        title="There is no such page"
        action={<ButtonLink href="/">Go to the overview</ButtonLink>}
      >
        The address may be mistyped, or cut short.
      </EmptyState>
    </LonePage>
  );
}
