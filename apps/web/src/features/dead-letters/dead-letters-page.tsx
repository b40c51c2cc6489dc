"use client";

import { useQuery } from "@tanstack/react-query";
import { MailCheck, Trash2 } from "lucide-react";
import { parseAsInteger, parseAsString, useQueryStates } from "nuqs";
import { api, LIVE, type Outputs, refresh, trpc } from "../../api/trpc.ts";
import { useDialog } from "../../form/use-dialog.ts";
import { formatCount, formatQuantity } from "../../format/quantity.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Pager } from "../../table/pager.tsx";
import { RowButton } from "../../table/row-button.tsx";
import { Age } from "../../time/age.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/confirm.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { toast } from "../../ui/toast.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { LetterDialog } from "./letter-dialog.tsx";

type Letter = Outputs["deadLetters"]["list"]["letters"][number];

const PAGE_SIZE = 50;
const LAST_PAGE = 20_000;

const ADDRESS = { page: parseAsInteger.withDefault(1), id: parseAsString };

const columnsOf = (open: (id: string) => void): Column<Letter>[] => [
  {
    header: "Why it was not taken",
    cell: ({ id, reason, origin }) => (
      <>
        <RowButton onClick={() => open(id)}>{reason}</RowButton>
        <p className="truncate text-muted text-xs lg:hidden">{origin}</p>
      </>
    ),
  },
  { header: "From", from: "lg", width: "w-72", cell: ({ origin }) => <span title={origin}>{origin}</span> },
  { header: "Size", from: "sm", numeric: true, width: "w-24", cell: ({ size }) => formatQuantity(size, "B") },
  {
    header: "Came",
    numeric: true,
    width: "w-30 sm:w-36",
    cell: ({ receivedAt }) => (
      <span className="text-muted">
        <Age time={receivedAt} />
      </span>
    ),
  },
];

export function DeadLettersPage() {
  return (
    <Page title="Dead letters" subtitle="Notifications that could not be read, and so are not metered yet">
      <ForAdministrators>
        <DeadLetters />
      </ForAdministrators>
    </Page>
  );
}

function DeadLetters() {
  const [{ id, page: asked }, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  const { dialog, open, close } = useDialog("delete");
  const page = Math.max(1, Math.min(asked, LAST_PAGE));
  const list = useQuery(trpc.deadLetters.list.queryOptions({ offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE }, LIVE));
  const total = list.data?.total ?? 0;

  async function deleteAll() {
    const { deleted } = await api.deadLetters.delete.mutate({ ids: "all" });
    await Promise.all([setAddress(null), refresh(trpc.deadLetters.list)]);
    toast(`Deleted ${formatCount(deleted, "dead letter")}`);
  }

  return (
    <Card
      className="overflow-hidden"
      title={total > 0 && formatCount(total, "dead letter")}
      aside={
        <Button onClick={() => open("delete")}>
          <Trash2 /> Delete all
        </Button>
      }
    >
      <Loaded query={list} what="the dead letters">
        {({ letters }) => {
          const columns = columnsOf((id) => setAddress({ id }));
          if (letters.length > 0)
            return <DataTable label="Dead letters" columns={columns} rows={letters} keyOf={({ id }) => id} />;
          return total > 0 ? (
            <EmptyState
              icon={MailCheck}
              title="None on this page"
              action={<Button onClick={() => setAddress(null)}>Show the newest</Button>}
            >
              The list has become shorter.
            </EmptyState>
          ) : (
            <EmptyState icon={MailCheck} title="No dead letters">
              A notification that can't be read is kept here, so that you can correct it and replay it.
            </EmptyState>
          );
        }}
      </Loaded>
      <Pager
        trail={Array.from({ length: page - 1 }, (_, before) => String(before + 2))}
        next={page * PAGE_SIZE < total ? String(page + 1) : null}
        onChange={(trail) => setAddress({ page: trail.length + 1 }, { scroll: true })}
      />
      {id !== null && <LetterDialog key={id} id={id} onClose={() => setAddress({ id: null })} />}
      {dialog && (
        <Confirm
          title="Delete all dead letters?"
          name="delete all"
          action="Delete all"
          onConfirm={deleteAll}
          onClose={close}
        >
          There is no other copy of them, so the usage that they report will never be metered.
        </Confirm>
      )}
    </Card>
  );
}
