import clsx from "clsx";
import type { ReactNode } from "react";

const SHOWN_FROM = { sm: "max-sm:hidden", lg: "max-lg:hidden", xl: "max-xl:hidden" };

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ReactNode;
  /** A width class. Columns without one share what is left. */
  width?: string;
  numeric?: boolean;
  /** The narrowest screen that has room for it. */
  from?: keyof typeof SHOWN_FROM;
  /** Text takes more lines rather than being cut short. */
  wraps?: boolean;
}

interface DataTableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  keyOf: (row: Row) => string;
}

const classesOf = <Row,>({ numeric, from }: Column<Row>) =>
  clsx("pr-4 first:pl-4", numeric ? "text-right tabular-nums" : "text-left", from && SHOWN_FROM[from]);

export function DataTable<Row>({ label, columns, rows, keyOf }: DataTableProps<Row>) {
  return (
    <table aria-label={label} className="w-full table-fixed">
      <thead>
        <tr>
          {columns.map((column) => (
            <th
              key={column.header}
              scope="col"
              className={clsx("h-9 font-medium text-muted text-xs", classesOf(column), column.width)}
            >
              {column.header}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={keyOf(row)} className="border-t has-[a]:hover:bg-wash/50">
            {columns.map((column) => (
              <td
                key={column.header}
                className={clsx("py-2", column.wraps ? "wrap-anywhere" : "truncate", classesOf(column))}
              >
                {column.cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** Stands in a cell that has no value. */
export const Blank = () => <span className="text-muted">–</span>;
