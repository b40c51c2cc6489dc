import { useQuery } from "@tanstack/react-query";
import { ChevronLeft, ChevronRight } from "lucide-react";
import { type Inputs, LIVE, trpc } from "../../api/trpc.ts";
import { formatTime, formatZone } from "../../format/time.ts";
import { Blank } from "../../table/data-table.tsx";
import { useZone } from "../../time/use-zone.ts";
import { Button } from "../../ui/button.tsx";
import { Loaded } from "../../ui/loaded.tsx";

interface ValuesTableProps {
  request: Inputs["explore"]["table"];
  refetchInterval: number | false;
  /** From 0. */
  onPage: (page: number) => void;
}

const PINNED = "sticky left-0 bg-surface px-4 text-left";

/** Every digit of every bucket. It has a column for each series, so it scrolls sideways. */
export function ValuesTable({ request, refetchInterval, onPage }: ValuesTableProps) {
  const zone = useZone();
  const query = useQuery(trpc.explore.table.queryOptions(request, { ...LIVE, refetchInterval }));
  return (
    <Loaded query={query} what="the table" height="h-96">
      {({ columns, rows, page, pages }) => (
        <>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
          <section aria-label="Values" tabIndex={0} className="overflow-x-auto -outline-offset-2">
            <table className="w-full whitespace-nowrap text-right tabular-nums">
              <thead className="text-muted text-xs">
                <tr className="h-9">
                  <th scope="col" className={`${PINNED} font-medium`}>
                    Time ({formatZone(rows[0]?.time ?? 0, zone)})
                  </th>
                  {columns.map(({ name, unit }) => (
                    <th key={name} scope="col" title={name} className="max-w-64 truncate px-4 font-medium">
                      {unit ? `${name} (${unit})` : name}
                    </th>
                  ))}
                </tr>
              </thead>
              <tbody>
                {rows.map(({ time, values }) => (
                  <tr key={time} className="h-8 border-t">
                    <th scope="row" className={`${PINNED} font-normal`}>
                      {formatTime(time, zone)}
                    </th>
                    {columns.map(({ name }, at) => (
                      <td key={name} className="px-4">
                        {values[at] ?? <Blank />}
                      </td>
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          </section>
          {pages > 1 && (
            <nav aria-label="Pages" className="flex items-center gap-2 border-t px-4 py-2.5">
              <span className="mr-auto text-muted">
                Page {page + 1} of {pages.toLocaleString("en")}
              </span>
              <Button disabled={page === 0} onClick={() => onPage(page - 1)}>
                <ChevronLeft /> Newer
              </Button>
              <Button disabled={page === pages - 1} onClick={() => onPage(page + 1)}>
                Older <ChevronRight />
              </Button>
            </nav>
          )}
        </>
      )}
    </Loaded>
  );
}
