// The columns of samples and of events, whether they are from the archive or from a trial.
import type { Outputs } from "../../api/trpc.ts";
import { formatExact, formatQuantity } from "../../format/quantity.ts";
import { Blank, type Column } from "../../table/data-table.tsx";
import { RowButton } from "../../table/row-button.tsx";
import { Time } from "../../time/time.tsx";

type Listed = Outputs["archive"]["samples"]["rows"][number];
type Sample = Pick<Listed, "name" | "type" | "unit" | "volume" | "timestamp" | "resource_id" | "project_id">;
type Event = Outputs["archive"]["events"]["rows"][number];

const text = (value: string | null | undefined) => (value ? <span title={value}>{value}</span> : <Blank />);

const timeColumn = <Row,>(timeOf: (row: Row) => number): Column<Row> => ({
  header: "Time",
  from: "sm",
  width: "w-48",
  cell: (row) => (
    <span className="text-muted">
      <Time time={timeOf(row)} />
    </span>
  ),
});

/** What narrow screens have no columns for. */
function Below({ about, time }: { about?: string; time: number }) {
  return (
    <div className="text-muted text-xs">
      <p className="truncate lg:hidden">{about}</p>
      <p className="sm:hidden">
        <Time time={time} />
      </p>
    </div>
  );
}

export const sampleColumns = <Row extends Sample>(open: (sample: Row) => void): Column<Row>[] => [
  timeColumn((sample) => sample.timestamp),
  {
    header: "Meter",
    cell: (sample) => (
      <>
        <RowButton onClick={() => open(sample)}>{sample.name}</RowButton>
        <Below about={sample.resource_id} time={sample.timestamp} />
      </>
    ),
  },
  { header: "Resource", from: "lg", width: "w-[30%]", cell: (sample) => text(sample.resource_id) },
  { header: "Project", from: "xl", width: "w-40", cell: (sample) => text(sample.project_id) },
  { header: "Type", from: "xl", width: "w-24", cell: ({ type }) => <span className="text-muted">{type}</span> },
  {
    header: "Volume",
    numeric: true,
    width: "w-28 sm:w-32",
    cell: ({ volume, unit }) => (
      <span title={formatExact(volume, unit) ?? undefined} className="font-medium">
        {formatQuantity(volume, unit)}
      </span>
    ),
  },
];

/** The first of these traits that the event has. */
const traitOf = ({ traits }: Event, ...names: string[]) =>
  names.flatMap((name) => traits.filter((trait) => trait.name === name)).map(({ value }) => String(value))[0];

const subjectOf = (event: Event) => traitOf(event, "display_name", "name", "resource_id", "instance_id", "image_id");

export const eventColumns = <Row extends Event>(open: (event: Row) => void): Column<Row>[] => [
  timeColumn((event) => event.generated),
  {
    header: "Event type",
    cell: (event) => (
      <>
        <RowButton onClick={() => open(event)}>{event.event_type}</RowButton>
        <Below about={subjectOf(event)} time={event.generated} />
      </>
    ),
  },
  { header: "Resource", from: "lg", width: "w-[30%]", cell: (event) => text(subjectOf(event)) },
  { header: "Project", from: "xl", width: "w-40", cell: (event) => text(traitOf(event, "project_id", "tenant_id")) },
  {
    header: "Service",
    from: "xl",
    width: "w-56",
    cell: (event) => <span className="text-muted">{text(traitOf(event, "service"))}</span>,
  },
];
