import { skipToken, useQuery } from "@tanstack/react-query";
import { codeOf, type Inputs, type Outputs, trpc } from "../../api/trpc.ts";
import { isLive } from "../../time/range.ts";

export type Preview = Outputs["alarms"]["preview"];

const REFRESH_MS = 15_000;

/** A rule's series over a range, and the states that they would have given. */
export function usePreview(input: Inputs["alarms"]["preview"] | undefined) {
  return useQuery(
    trpc.alarms.preview.queryOptions(input ?? skipToken, {
      placeholderData: (previous) => input && previous,
      refetchInterval: ({ state }) => input !== undefined && isLive(input.range) && !codeOf(state.error) && REFRESH_MS,
      trpc: { abortOnUnmount: true },
    }),
  );
}
