import { useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { useQueryState } from "nuqs";
import type { ReactNode } from "react";
import { codeOf, LIVE, trpc } from "../../api/trpc.ts";
import { ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { type Alarm, PARENT } from "./alarm.ts";

/** Draws a page about the alarm that the address names, once that is read. */
export function WithAlarm({ children }: { children: (alarm: Alarm) => ReactNode }) {
  const [id] = useQueryState("id", { defaultValue: "" });
  const query = useQuery(
    trpc.alarms.get.queryOptions(
      { id },
      { enabled: id !== "", refetchInterval: ({ state }) => !codeOf(state.error) && LIVE.refetchInterval },
    ),
  );
  if (id === "" || codeOf(query.error) === "NOT_FOUND") {
    return (
      <Page title="Not found" parent={PARENT}>
        <Card>
          <EmptyState
            icon={SearchX}
            title="There is no such alarm"
            action={<ButtonLink href={PARENT.href}>Search the alarms</ButtonLink>}
          >
            It may have been deleted, or the address cut short.
          </EmptyState>
        </Card>
      </Page>
    );
  }
  return (
    <Loaded query={query} what="the alarm" height="h-120">
      {children}
    </Loaded>
  );
}
