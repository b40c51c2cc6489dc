import type { Outputs } from "../../api/trpc.ts";
import { Blank, type Column, DataTable, type Order } from "../../table/data-table.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { Age } from "../../time/age.tsx";
import type { ResourceType } from "../resource-types/resource-type.ts";
import { AttributeText } from "./attribute-text.tsx";
import { resourceName, resourcePath } from "./resource.ts";

type Row = Outputs["resources"]["list"]["resources"][number];

const ATTRIBUTES_SHOWN = 3;

const muted = (text: string | null) =>
  text ? (
    <span title={text} className="text-muted">
      {text}
    </span>
  ) : (
    <Blank />
  );

const NAME: Column<Row> = {
  header: "Name",
  sortKey: "displayName",
  width: "sm:w-1/4",
  cell: (resource) => (
    <>
      <RowLink href={resourcePath(resource.id)}>{resourceName(resource)}</RowLink>
      <p className="truncate text-muted text-xs sm:hidden">{resource.type}</p>
    </>
  ),
};

const TYPE: Column<Row> = { header: "Type", sortKey: "type", from: "sm", cell: ({ type }) => muted(type) };

const REST: Column<Row>[] = [
  { header: "Project", sortKey: "projectId", from: "sm", cell: ({ projectId }) => muted(projectId) },
  { header: "Metrics", from: "lg", numeric: true, width: "w-20", cell: ({ metricCount }) => metricCount },
  {
    header: "Started",
    sortKey: "startedAt",
    from: "lg",
    numeric: true,
    width: "w-34",
    cell: ({ startedAt }) => (
      <span className="text-muted">
        <Age time={startedAt} />
      </span>
    ),
  },
  {
    header: "Ended",
    sortKey: "endedAt",
    numeric: true,
    width: "w-34",
    cell: ({ endedAt }) => (endedAt === null ? <Blank /> : <Age time={endedAt} />),
  },
];

/** The first attributes that tell something: those that some row has, and that are not just its name again. */
function attributeColumns({ attributes }: ResourceType, rows: Row[]): Column<Row>[] {
  const tells = (name: string) =>
    rows.some((row) => Object.hasOwn(row.attributes, name) && row.attributes[name] !== row.displayName);
  return Object.entries(attributes)
    .filter(([name, { type }]) => type !== "uuid" && tells(name))
    .slice(0, ATTRIBUTES_SHOWN)
    .map(([name, definition]) => ({
      header: name,
      from: "xl",
      cell: (row) => (
        <AttributeText
          definition={definition}
          value={Object.hasOwn(row.attributes, name) ? row.attributes[name] : null}
        />
      ),
    }));
}

interface ResourcesTableProps {
  resources: Row[];
  /** Set when all have this one, whose attributes then take the type's column. */
  type?: ResourceType;
  order: Order;
  onOrder: (order: Order) => void;
}

export function ResourcesTable({ resources, type, ...sorting }: ResourcesTableProps) {
  const columns = [NAME, ...(type ? attributeColumns(type, resources) : [TYPE]), ...REST];
  return <DataTable label="Resources" columns={columns} rows={resources} keyOf={({ id }) => id} {...sorting} />;
}
