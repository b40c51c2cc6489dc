import { useQuery } from "@tanstack/react-query";
import { trpc } from "../../api/trpc.ts";

/** Undefined while they load. */
export const usePolicyChoices = () =>
  useQuery(trpc.policies.list.queryOptions()).data?.map((policy) => ({
    value: policy.name,
    label: policy.name,
    policy,
  }));
