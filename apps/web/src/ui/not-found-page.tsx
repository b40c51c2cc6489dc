import { SearchX } from "lucide-react";
import { ButtonLink } from "./button.tsx";
import { Card } from "./card.tsx";
import { EmptyState } from "./empty-state.tsx";
import { Page } from "./page.tsx";

interface NotFoundProps {
  /** Such as "metric". */
  noun: string;
  /** The list of them. */
  parent: { label: string; href: string };
  why?: string;
}

/** Stands in for a page whose address names something that is not there. */
export function NotFoundPage({
  noun,
  parent,
  why = "It may have been deleted, or the address cut short.",
}: NotFoundProps) {
  return (
    <Page title="Not found" parent={parent}>
      <Card>
        <EmptyState
          icon={SearchX}
          title={`There is no such ${noun}`}
          action={<ButtonLink href={parent.href}>{`Search the ${noun}s`}</ButtonLink>}
        >
          {why}
        </EmptyState>
      </Card>
    </Page>
  );
}
