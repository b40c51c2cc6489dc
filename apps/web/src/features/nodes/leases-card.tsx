import { KeyRound } from "lucide-react";
import { useState } from "react";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import type { Node } from "./nodes-table.tsx";

const FIRST_SHOWN = 24;

export function LeasesCard({ nodes }: { nodes: Node[] }) {
  const holders = nodes.filter(({ leases }) => leases.length > 0);
  return (
    <Card title="Leases" aside={<p className="text-right text-muted text-xs">Each with its fencing token</p>}>
      {holders.length === 0 ? (
        <EmptyState icon={KeyRound} title="No leases">
          A node with the metricd role takes a shard's lease when it first has measures to fold there.
        </EmptyState>
      ) : (
        <dl>
          {holders.map((node) => (
            <LeasesOf key={node.id} node={node} />
          ))}
        </dl>
      )}
    </Card>
  );
}

function LeasesOf({ node: { id, leases } }: { node: Node }) {
  const [limit, setLimit] = useState(FIRST_SHOWN);
  return (
    <div className="grid gap-x-4 gap-y-1.5 border-t px-4 py-2.5 sm:grid-cols-[14rem_1fr]">
      <dt className="wrap-anywhere font-medium">{id}</dt>
      <dd className="flex flex-wrap items-center gap-1.5">
        {leases.slice(0, limit).map(({ name, token }) => (
          <span key={name} className="rounded bg-wash px-1.5 py-0.5 text-xs tabular-nums">
            {name} <span className="text-muted">#{token}</span>
          </span>
        ))}
        {leases.length > limit && <Button onClick={() => setLimit(Infinity)}>Show all {leases.length}</Button>}
      </dd>
    </div>
  );
}
