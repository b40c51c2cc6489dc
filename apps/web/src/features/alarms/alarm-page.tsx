"use client";

import { BellOff } from "lucide-react";
import { Age } from "../../time/age.tsx";
import { describeDuration, SECOND } from "../../time/duration.ts";
import { Time } from "../../time/time.tsx";
import { Card } from "../../ui/card.tsx";
import { Facts } from "../../ui/facts.tsx";
import { Page } from "../../ui/page.tsx";
import { ACTION_LISTS, type Alarm, descriptionOf, PARENT } from "./alarm.ts";
import { AlarmActions } from "./alarm-actions.tsx";
import { SeverityBadge, StateBadge } from "./badges.tsx";
import { DeliveriesCard } from "./deliveries-card.tsx";
import { HistoryCard } from "./history-card.tsx";
import { Reason } from "./names.tsx";
import { RuleWords } from "./rule-words.tsx";
import { EndSilenceButton } from "./silences-card.tsx";
import { standingOf } from "./states.ts";
import { TimelineCard } from "./timeline-card.tsx";
import { WithAlarm } from "./with-alarm.tsx";

export const AlarmPage = () => (
  <WithAlarm>
    {(alarm) => (
      <Page title={alarm.name} parent={PARENT} subtitle={descriptionOf(alarm)} actions={<AlarmActions alarm={alarm} />}>
        <StateCard alarm={alarm} />
        <TimelineCard key={alarm.id} alarm={alarm} />
        <div className="grid gap-4 lg:grid-cols-2">
          <DetailsCard alarm={alarm} />
          <ActionsCard alarm={alarm} />
        </div>
        <HistoryCard alarm={alarm} />
        <DeliveriesCard alarmId={alarm.id} />
      </Page>
    )}
  </WithAlarm>
);

function StateCard({ alarm }: { alarm: Alarm }) {
  const { enabled, silence, stateReason, stateChangedAt } = alarm;
  return (
    <Card className="wrap-anywhere divide-y">
      <div className="grid lg:grid-cols-2">
        <div role="status" className="grid content-start gap-1 px-4 py-3">
          <p className="flex flex-wrap items-baseline gap-x-2">
            <span className="text-base">
              <StateBadge state={standingOf(alarm)} />
            </span>
            {enabled && (
              <span className="text-muted">
                since <Time time={stateChangedAt} />, <Age time={stateChangedAt} />
              </span>
            )}
          </p>
          <p>
            {enabled ? <Reason type={alarm.type} text={stateReason} /> : "It is not evaluated, and runs no actions."}
          </p>
        </div>
        <div className="px-4 py-3 leading-6 max-lg:border-t lg:border-l">
          Fires when <RuleWords alarm={alarm} />
        </div>
      </div>
      {silence && (
        <div className="flex min-h-12 items-center gap-2 px-4 py-2">
          <BellOff className="size-3.5 shrink-0 text-muted" />
          <p className="mr-auto">
            Silenced by {silence.createdBy} until <Time time={silence.endsAt} />:{" "}
            <span className="text-muted">{silence.comment}</span>
          </p>
          <EndSilenceButton silence={silence} />
        </div>
      )}
    </Card>
  );
}

function DetailsCard({ alarm }: { alarm: Alarm }) {
  const schedule = alarm.timeConstraints.map(({ name, start, duration, timezone }) => (
    <p key={name}>
      {name}: for {duration > 0 ? describeDuration(duration * SECOND) : "1 minute"} from{" "}
      <code className="text-xs">{start}</code>, {timezone || "UTC"}
    </p>
  ));
  return (
    <Card title="Details">
      <Facts
        facts={[
          { label: "Severity", value: <SeverityBadge severity={alarm.severity} /> },
          { label: "Evaluated", value: schedule.length > 0 ? schedule : "At all times" },
          { label: "Owner", value: [alarm.userId, alarm.projectId].filter(Boolean).join(", in ") },
          { label: "Reads", value: alarm.readsAllProjects ? "All projects' data" : null },
          { label: "Type", value: <code className="text-xs">{alarm.type}</code> },
          { label: "Id", value: <code className="select-all text-xs">{alarm.id}</code> },
        ]}
      />
    </Card>
  );
}

function ActionsCard({ alarm }: { alarm: Alarm }) {
  const urls = (list: string[]) =>
    list.length === 0 ? (
      <span className="text-muted">Nothing</span>
    ) : (
      <code className="whitespace-pre-line text-xs">{list.join("\n")}</code>
    );
  return (
    <Card title="Actions">
      <Facts
        facts={[
          ...ACTION_LISTS.map(({ list, when }) => ({ label: when, value: urls(alarm[list]) })),
          { label: "How often", value: alarm.repeatActions ? "At every evaluation" : "Once for each change of state" },
        ]}
      />
    </Card>
  );
}
