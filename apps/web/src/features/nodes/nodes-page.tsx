"use client";

import { useQuery } from "@tanstack/react-query";
import { Server } from "lucide-react";
import { parseAsString, useQueryState } from "nuqs";
import { LIVE, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Notice } from "../../ui/notice.tsx";
import { Page } from "../../ui/page.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { useMay } from "../session/use-may.ts";
import { LeasesCard } from "./leases-card.tsx";
import { type Node, NodesTable } from "./nodes-table.tsx";
import { StoreCards } from "./store-cards.tsx";

export function NodesPage() {
  const { administer } = useMay();
  const query = useQuery(trpc.health.nodes.queryOptions(undefined, { ...LIVE, enabled: administer }));
  return (
    <Page title="Nodes" subtitle="The processes that share this indexer and storage, as of their last heartbeats">
      <ForAdministrators>
        <Loaded query={query} what="the nodes">
          {(nodes) => <Nodes nodes={nodes} />}
        </Loaded>
      </ForAdministrators>
    </Page>
  );
}

function Nodes({ nodes }: { nodes: Node[] }) {
  const [chosenId, choose] = useQueryState("node", parseAsString.withOptions({ history: "push" }));
  const live = nodes.filter(({ alive }) => alive);
  const versions = [...new Set(live.map(({ version }) => version))];
  const chosen = nodes.find(({ id }) => id === chosenId);
  const shown = chosen ? [chosen] : nodes;
  if (nodes.length === 0) {
    return (
      <Card>
        <EmptyState icon={Server} title="No heartbeats">
          Not even the node that serves this page has sent one. Its log says why.
        </EmptyState>
      </Card>
    );
  }
  return (
    <>
      {versions.length > 1 && <Notice tone="warn">The nodes run different versions: {versions.join(", ")}.</Notice>}
      <Card
        title={formatCount(nodes.length, "node")}
        aside={nodes.length > 1 && <p className="text-muted text-xs">Choose one to see only its work</p>}
      >
        <NodesTable nodes={nodes} chosen={chosen} onChoose={choose} />
      </Card>
      <StoreCards nodes={shown} />
      <LeasesCard nodes={shown} />
    </>
  );
}
