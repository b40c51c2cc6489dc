import { type LucideIcon, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { fieldOf } from "../../api/trpc.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { Pager } from "../../table/pager.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded, type Loading } from "../../ui/loaded.tsx";
import { encodeMarker, type Listing, type Marker } from "./use-listing.ts";

/** Why the server refused the filter. */
export const refusalOf = ({ error }: Loading<unknown>) => (fieldOf(error) === "filter" ? error?.message : undefined);

interface ListCardProps<Row> {
  what: "samples" | "events";
  icon: LucideIcon;
  listing: Listing;
  query: Loading<{ rows: Row[]; next: Marker | null }>;
  columns: Column<Row>[];
  /** Where rows come from, for when there are none. */
  children: ReactNode;
}

export function ListCard<Row extends { message_id: string }>(props: ListCardProps<Row>) {
  const { what, icon, listing, query, columns, children } = props;
  const showAll = <Button onClick={listing.showAll}>Show all {what}</Button>;
  const next = query.data?.next;
  return (
    <Card className="overflow-hidden">
      {refusalOf(query) ? (
        <EmptyState icon={SearchX} title="This filter can't be used" action={showAll}>
          Correct it above, and press Enter.
        </EmptyState>
      ) : (
        <Loaded query={query} what={`the ${what}`} height="h-96">
          {({ rows }) => {
            if (rows.length > 0)
              return <DataTable label={what} columns={columns} rows={rows} keyOf={(row) => row.message_id} />;
            return listing.narrowed ? (
              <EmptyState icon={SearchX} title={`No ${what} match`} action={showAll}>
                Try a longer range, or a wider search or filter.
              </EmptyState>
            ) : (
              <EmptyState icon={icon} title={`No ${what} in this range`}>
                Try a longer one. {children}
              </EmptyState>
            );
          }}
        </Loaded>
      )}
      <Pager trail={listing.after} next={next ? encodeMarker(next) : null} onChange={listing.turnTo} />
    </Card>
  );
}
