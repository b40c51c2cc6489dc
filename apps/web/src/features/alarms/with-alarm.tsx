import { useQuery } from "@tanstack/react-query";
import { useQueryState } from "nuqs";
import type { ReactNode } from "react";
import { codeOf, LIVE, trpc } from "../../api/trpc.ts";
import { Loaded } from "../../ui/loaded.tsx";
import { NotFoundPage } from "../../ui/not-found-page.tsx";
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
  if (id === "" || codeOf(query.error) === "NOT_FOUND") return <NotFoundPage noun="alarm" parent={PARENT} />;
  return (
    <Loaded query={query} what="the alarm" height="h-120">
      {children}
    </Loaded>
  );
}
