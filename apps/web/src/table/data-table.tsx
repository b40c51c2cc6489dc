import clsx from "clsx";
import { ArrowDown, ArrowUp } from "lucide-react";
import type { ReactNode } from "react";

const SHOWN_FROM = { sm: "max-sm:hidden", lg: "max-lg:hidden", xl: "max-xl:hidden" };

/** The second column takes the first one's margin where phones hide that. */
const AFTER_HIDDEN = "max-sm:[[class~='max-sm:hidden']:first-child+&]:pl-4";

export interface Column<Row> {
  header: string;
  /** A second line of the header, such as a unit. */
  note?: string;
  cell: (row: Row) => ReactNode;
  /** For a last row, beneath the others. */
  total?: ReactNode;
  /** A width class. Columns without one share what is left. */
  width?: string;
  numeric?: boolean;
  /** The narrowest screen that has room for it. */
  from?: keyof typeof SHOWN_FROM;
  /** Text takes more lines rather than being cut short. */
  wraps?: boolean;
  /** The header is for screen readers only, as over a row's menu. */
  unlabelled?: boolean;
  /** What the server calls this column's order. */
  sortKey?: string;
}

export interface Order {
  key: string;
  descending: boolean;
}

interface Sorting {
  /** The order that the rows are in. */
  order?: Order;
  onOrder?: (order: Order) => void;
}

interface DataTableProps<Row> extends Sorting {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  keyOf: (row: Row) => string;
}

const classesOf = <Row,>({ numeric, from }: Column<Row>) =>
  clsx("pr-4 first:pl-4", AFTER_HIDDEN, numeric ? "text-right tabular-nums" : "text-left", from && SHOWN_FROM[from]);

function Header<Row>({ column, order, onOrder }: Sorting & { column: Column<Row> }) {
  const { header, sortKey: key, unlabelled, width } = column;
  const sorted = order !== undefined && order.key === key;
  const descending = sorted && order.descending;
  const Arrow = descending ? ArrowDown : ArrowUp;
  return (
    <th
      scope="col"
      aria-sort={sorted ? (descending ? "descending" : "ascending") : undefined}
      className={clsx(
        "h-9 truncate font-medium text-muted text-xs",
        column.note !== undefined && "pt-1.5",
        classesOf(column),
        width,
      )}
    >
      {key !== undefined && onOrder ? (
        <button
          type="button"
          onClick={() => onOrder({ key, descending: sorted && !descending })}
          className={clsx(
            "group inline-flex items-center gap-1 rounded-xs -outline-offset-1 hover:text-ink",
            sorted && "text-ink",
            column.numeric && "flex-row-reverse",
          )}
        >
          {header}
          <Arrow className={clsx("size-3", !sorted && "opacity-0 group-hover:opacity-50")} />
        </button>
      ) : (
        <span className={clsx(unlabelled && "sr-only")}>{header}</span>
      )}
      {column.note !== undefined && <p className="mb-1.5 h-4 truncate font-normal">{column.note}</p>}
    </th>
  );
}

export function DataTable<Row>({ label, columns, rows, keyOf, ...sorting }: DataTableProps<Row>) {
  return (
    <table aria-label={label} className="w-full table-fixed">
      <thead>
        <tr>
          {columns.map((column) => (
            <Header key={column.header} column={column} {...sorting} />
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
      {columns.some(({ total }) => total) && (
        <tfoot>
          <tr className="border-t bg-wash/50 font-semibold">
            {columns.map((column) => (
              <td key={column.header} className={clsx("wrap-anywhere py-2", classesOf(column))}>
                {column.total}
              </td>
            ))}
          </tr>
        </tfoot>
      )}
    </table>
  );
}

/** Stands in a cell that has no value. */
export const Blank = () => <span className="text-muted">–</span>;
