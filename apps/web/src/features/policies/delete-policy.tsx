import Link from "next/link";
import { useRouter } from "next/navigation";
import { api, queryClient, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { Button } from "../../ui/button.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { Dialog, DialogActions } from "../../ui/dialog.tsx";
import { toast } from "../../ui/toast.tsx";
import { metricsHref } from "./policy.ts";
import { usePolicyUsage } from "./policy-usage.tsx";

/** Asks for confirmation, or says what stands in the way. */
export function DeletePolicyDialog({ name, onClose }: { name: string; onClose: () => void }) {
  const router = useRouter();
  const { metrics = 0, rules = [] } = usePolicyUsage(name).data ?? {};

  async function remove() {
    await api.policies.delete.mutate({ name });
    // Not fetched again here, where the page would say that there is no such policy.
    await queryClient.invalidateQueries({ ...trpc.policies.list.queryFilter(), refetchType: "none" });
    toast(`Deleted ${name}`);
    router.replace("/policies/");
  }

  if (metrics === 0 && rules.length === 0) {
    return (
      <Confirm title="Delete this policy?" name={name} action="Delete policy" onConfirm={remove} onClose={onClose}>
        No measures are lost, but clients that ask for it by name will be refused.
      </Confirm>
    );
  }
  return (
    <Dialog title={`${name} can't be deleted yet`} description="It is still in use." onClose={onClose}>
      <ul className="wrap-anywhere grid list-disc gap-1.5 pl-5">
        {metrics > 0 && (
          <li>
            Move its{" "}
            <Link href={metricsHref(name)} className="link">
              {formatCount(metrics, "metric")}
            </Link>{" "}
            to another policy, or delete {metrics === 1 ? "it" : "them"}.
          </li>
        )}
        {rules.length > 0 && (
          <li>
            Delete the{" "}
            <Link href="/rules/" className="link">
              {rules.length === 1 ? "rule that chooses it" : "rules that choose it"}
            </Link>
            : {rules.map((rule) => rule.name).join(", ")}.
          </li>
        )}
      </ul>
      <DialogActions>
        <Button onClick={onClose}>Back</Button>
      </DialogActions>
    </Dialog>
  );
}
