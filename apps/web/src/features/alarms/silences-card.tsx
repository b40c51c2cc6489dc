import { useQuery } from "@tanstack/react-query";
import { BellOff } from "lucide-react";
import { api, LIVE, type Outputs, trpc } from "../../api/trpc.ts";
import { type Column, DataTable } from "../../table/data-table.tsx";
import { now } from "../../time/duration.ts";
import { Time } from "../../time/time.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Status } from "../../ui/status.tsx";
import { useMay } from "../session/use-may.ts";
import { act } from "./act.ts";
import { TYPE_LABELS } from "./alarm.ts";
import { AlarmLink } from "./names.tsx";

type Silence = Outputs["alarms"]["silences"][number];

/** Absent for those who may not end it. */
export function EndSilenceButton({ silence }: { silence: Silence }) {
  const may = useMay();
  if (!(silence.allProjects ? may.spanProjects : may.create)) return null;
  const end = () => act(api.alarms.endSilence.mutate({ id: silence.id }), "Ended the silence");
  return <Button onClick={end}>End silence</Button>;
}

function describeMatch({ match: { name, severity, type }, allProjects, projectId }: Silence): string {
  return [
    severity ? `All ${severity} alarms` : "All alarms",
    name && `named ${name}`,
    type && `on ${TYPE_LABELS[type].toLowerCase()}`,
    allProjects ? "in all projects" : projectId && `in ${projectId}`,
  ]
    .filter(Boolean)
    .join(" ");
}

function Progress({ startsAt, endsAt }: Silence) {
  if (endsAt <= now()) return <Status tone="quiet">Ended</Status>;
  return startsAt > now() ? <Status tone="quiet">To come</Status> : <Status tone="warn">In force</Status>;
}

const COLUMNS: Column<Silence>[] = [
  { header: "State", width: "w-28", cell: (silence) => <Progress {...silence} /> },
  {
    header: "Silences",
    wraps: true,
    cell: (silence) => (
      <>
        <p className="font-medium">
          {silence.match.alarmId ? <AlarmLink id={silence.match.alarmId} /> : describeMatch(silence)}
        </p>
        <p className="text-muted text-xs">{silence.comment}</p>
      </>
    ),
  },
  { header: "By", from: "xl", width: "w-32", cell: ({ createdBy }) => createdBy },
  { header: "From", from: "lg", width: "w-42", cell: ({ startsAt }) => <Time time={startsAt} /> },
  { header: "Until", from: "sm", width: "w-42", cell: ({ endsAt }) => <Time time={endsAt} /> },
  {
    header: "Actions",
    unlabelled: true,
    numeric: true,
    width: "w-30",
    cell: (silence) => silence.endsAt > now() && <EndSilenceButton silence={silence} />,
  },
];

export function SilencesCard() {
  const silences = useQuery(trpc.alarms.silences.queryOptions(undefined, LIVE));
  return (
    <Card className="overflow-hidden">
      <Loaded query={silences} what="the silences">
        {(rows) =>
          rows.length > 0 ? (
            <DataTable label="Silences" columns={COLUMNS} rows={rows} keyOf={({ id }) => id} />
          ) : (
            <EmptyState icon={BellOff} title="No silences">
              A silence holds back the actions of some alarms for a while, as during maintenance.
            </EmptyState>
          )
        }
      </Loaded>
    </Card>
  );
}
