import { useQuery } from "@tanstack/react-query";
import { KeyRound, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { api, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { formatDate, formatZonedTime } from "../../format/time.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Age } from "../../time/age.tsx";
import { type Micros, now } from "../../time/duration.ts";
import { useZone } from "../../time/use-zone.ts";
import { Button, IconButton } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Status } from "../../ui/status.tsx";
import { toast } from "../../ui/toast.tsx";
import { useMay } from "../session/use-may.ts";

type Token = Outputs["tokens"]["list"][number];

const NEVER = <span className="text-muted">Never</span>;

const USER_COLUMN: Column<Token> = { header: "Acts as", from: "sm", cell: ({ user }) => user };

function Expiry({ time }: { time: Micros | null }) {
  const zone = useZone();
  if (time === null) return NEVER;
  return (
    <span title={formatZonedTime(time, zone)}>
      {time <= now() ? <Status tone="warn">Expired</Status> : formatDate(time, zone)}
    </span>
  );
}

async function revoke({ id, name }: Token) {
  await api.tokens.revoke.mutate({ id });
  await refresh(trpc.tokens);
  toast(`Revoked ${name}`);
}

export function TokensCard({ onNew }: { onNew: () => void }) {
  const { administer } = useMay();
  const tokens = useQuery(trpc.tokens.list.queryOptions());
  const [doomed, setDoomed] = useState<Token | null>(null);

  const columns: Column<Token>[] = [
    { header: "Name", width: "w-1/3", wraps: true, cell: ({ name }) => <span className="font-medium">{name}</span> },
    ...(administer ? [USER_COLUMN] : []),
    { header: "Expires", cell: ({ expiresAt }) => <Expiry time={expiresAt} /> },
    { header: "Last used", from: "sm", cell: ({ lastUsedAt }) => (lastUsedAt ? <Age time={lastUsedAt} /> : NEVER) },
    {
      header: "Revoke",
      width: "w-16",
      numeric: true,
      wraps: true,
      cell: (token) => (
        <IconButton
          icon={Trash2}
          label={`Revoke ${token.name}`}
          variant="ghost"
          className="-my-1.5 align-middle"
          onClick={() => setDoomed(token)}
        />
      ),
    },
  ];

  return (
    <Card
      title="API tokens"
      aside={
        <Button onClick={onNew}>
          <Plus /> New token
        </Button>
      }
    >
      <Loaded query={tokens} what="the tokens" height="h-24">
        {(rows) =>
          rows.length > 0 ? (
            <DataTable label="API tokens" columns={columns} rows={rows} keyOf={({ id }) => id} />
          ) : (
            <div>
              <EmptyState icon={KeyRound} title="No tokens">
                Create one for each program that calls the API, so that none needs a password.
              </EmptyState>
            </div>
          )
        }
      </Loaded>
      {doomed && (
        <Confirm
          title="Revoke this token?"
          name={doomed.name}
          action="Revoke token"
          onConfirm={() => revoke(doomed)}
          onClose={() => setDoomed(null)}
        >
          Whatever uses it is refused at once, on every node.
        </Confirm>
      )}
    </Card>
  );
}
