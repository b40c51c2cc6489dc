import { useQuery } from "@tanstack/react-query";
import { LIVE, trpc } from "../../api/trpc.ts";
import { pollstersOf } from "./pollster.ts";

/** For `Loaded`. */
export function usePollsters() {
  const reports = useQuery(trpc.pollsters.list.queryOptions(undefined, LIVE));
  const stored = useQuery(trpc.pollsters.stored.queryOptions(undefined, LIVE));
  return {
    data: reports.data && stored.data && { ...reports.data, pollsters: pollstersOf(reports.data, stored.data) },
    error: reports.error ?? stored.error,
    refetch: () => Promise.all([reports.refetch(), stored.refetch()]),
  };
}

export type Overview = NonNullable<ReturnType<typeof usePollsters>["data"]>;
