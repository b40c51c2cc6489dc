import clsx from "clsx";
import { Bell, FileCog, Inbox, RadioTower, Server, Split, Timer } from "lucide-react";
import Link from "next/link";
import { Fragment } from "react";
import type { Outputs } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Notice } from "../../ui/notice.tsx";
import { Arrow, Track } from "./diagram.tsx";
import { StageBox } from "./stage-box.tsx";
import { stageNamed } from "./stages.ts";

/** The stages that hand samples or events to the pipelines. */
const FEEDS = [
  { name: "notification definitions", icon: FileCog, title: "Definitions", note: "Samples and events" },
  { name: "polled samples", icon: Timer, title: "Pollsters", note: "Samples" },
  { name: "remote agents", icon: Server, title: "Remote agents", note: "Samples" },
  { name: "collector AMQP", icon: RadioTower, title: "Collector", note: "AMQP" },
  { name: "collector UDP", icon: RadioTower, title: "Collector", note: "UDP" },
];

interface IntakeCardProps {
  health: Outputs["health"]["current"];
  intakeStage: string;
  deadLetters: number;
}

export function IntakeCard({ health: { stages, findings }, intakeStage, deadLetters }: IntakeCardProps) {
  const feeds = FEEDS.map(({ name, ...box }) => ({ ...box, stage: stageNamed(stages, name) })).filter(
    ({ stage }, at) => at === 0 || stage.received > 0,
  );
  const [notifications, intake] = [stageNamed(stages, "notifications"), stageNamed(stages, intakeStage)];
  const link = deadLetters > 0 && (
    <Link href="/dead-letters/" className="link">
      {formatCount(deadLetters, "dead letter")}
    </Link>
  );
  return (
    <Card title="Coming in" aside={link}>
      {findings
        .filter(({ topic }) => topic === "notifications")
        .map(({ problem, advice }) => (
          <Notice key={problem} tone="bad" className="mx-4 mb-3">
            <p className="font-medium">{problem}</p>
            {advice}
          </Notice>
        ))}
      {notifications.received + intake.received > 0 || feeds.length > 1 ? (
        <Track label="Ways in">
          <StageBox icon={Bell} title="Notifications" note="Bus and HTTP" stage={notifications} />
          <Arrow />
          {feeds.map((feed, at) => (
            <Fragment key={feed.stage.stage}>
              <div className={clsx("@3xl:col-start-3", at > 0 && "mt-2")}>
                <StageBox {...feed} />
              </div>
              <Arrow className={clsx(at > 0 && "@3xl:mt-2", at < feeds.length - 1 && "@max-3xl:hidden")} />
            </Fragment>
          ))}
          <div
            className="@3xl:col-start-5 @3xl:row-start-1 grid self-stretch"
            style={{ gridRowEnd: `span ${feeds.length}` }}
          >
            <StageBox icon={Split} title="All pipelines" note="Samples and events" stage={intake} />
          </div>
        </Track>
      ) : (
        <div className="border-t">
          <EmptyState icon={Inbox} title="Nothing has come in yet">
            Set <code>notifications.messaging_urls</code> to listen to RabbitMQ, post to <code>/v1/notifications</code>,
            or wait for a pollster to run.
          </EmptyState>
        </div>
      )}
    </Card>
  );
}
