import { Bell, FileCog, Inbox, RadioTower, Server, Split, Timer } from "lucide-react";
import Link from "next/link";
import { formatCount } from "../../format/quantity.ts";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Arrow, Stack, Track } from "./diagram.tsx";
import { StageBox } from "./stage-box.tsx";
import { type Stage, stageNamed } from "./stages.ts";

/** The stages that hand samples or events to the pipelines. */
const FEEDS = [
  { name: "notification definitions", icon: FileCog, title: "Definitions", note: "Samples and events" },
  { name: "polled samples", icon: Timer, title: "Pollsters", note: "Samples" },
  { name: "remote agents", icon: Server, title: "Remote agents", note: "Samples" },
  { name: "collector AMQP", icon: RadioTower, title: "Collector", note: "AMQP" },
  { name: "collector UDP", icon: RadioTower, title: "Collector", note: "UDP" },
];

interface IntakeCardProps {
  stages: Stage[];
  intakeStage: string;
  deadLetters: number;
}

export function IntakeCard({ stages, intakeStage, deadLetters }: IntakeCardProps) {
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
      {notifications.received + intake.received + feeds.length > 1 ? (
        <Track label="Ways in">
          <StageBox icon={Bell} title="Notifications" note="Bus and HTTP" stage={notifications} />
          <Arrow />
          <Stack>
            {feeds.map((feed) => (
              <StageBox key={feed.stage.stage} {...feed} />
            ))}
          </Stack>
          <Arrow />
          <StageBox icon={Split} title="All pipelines" note="Samples and events" stage={intake} />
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
