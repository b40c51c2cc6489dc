import clsx from "clsx";
import { CircleCheck, OctagonAlert, TriangleAlert } from "lucide-react";
import Link from "next/link";
import type { Outputs } from "../../api/trpc.ts";
import { formatCount, formatQuantity } from "../../format/quantity.ts";
import { Age } from "../../time/age.tsx";
import { Figures } from "../../ui/facts.tsx";

type Health = Outputs["health"]["current"];
type Finding = Health["findings"][number];

const LEVELS = {
  healthy: { title: "Healthy", icon: CircleCheck, tone: "bg-good/10 text-good" },
  degraded: { title: "Needs attention", icon: TriangleAlert, tone: "bg-warn/10 text-warn" },
  failing: { title: "Failing", icon: OctagonAlert, tone: "bg-bad/10 text-bad" },
};

const DETAILS: Partial<Record<Finding["topic"], { label: string; href: string }>> = {
  nodes: { label: "See the nodes", href: "/nodes/" },
  damage: { label: "See the objects", href: "#damage" },
  refusals: { label: "See the refusals", href: "#refusals" },
};

const UNKNOWN = "–";

const measures = (count: number) => (count < 1e6 ? formatCount(count, "measure") : formatQuantity(count, "measures"));

export function VerdictCard({ health }: { health: Health }) {
  const { title, icon: Icon, tone } = LEVELS[health.level];
  return (
    <section aria-label="Health" className="rounded-lg border bg-surface shadow-raised">
      <div className="flex gap-3 p-4">
        <Icon className={clsx("box-content size-5 shrink-0 rounded-lg p-3", tone)} />
        <div className="min-w-0">
          <h2 aria-live="polite" className="font-semibold text-base">
            {title}
          </h2>
          {health.findings.length === 0 ? (
            <p className="text-muted">
              Every node answers, metricd keeps up, no damage is known, and nothing was refused lately.
            </p>
          ) : (
            <ul className="flex flex-col gap-1">
              {health.findings.map((finding) => (
                <Reason key={finding.problem} finding={finding} />
              ))}
            </ul>
          )}
        </div>
      </div>
      <Figures figures={figuresOf(health)} />
    </section>
  );
}

function Reason({ finding: { level, topic, problem, advice } }: { finding: Finding }) {
  const details = DETAILS[topic];
  const Anchor = details?.href.startsWith("#") ? "a" : Link;
  return (
    <li className="wrap-anywhere">
      <span className={clsx("font-medium", level === "failing" && "text-bad")}>{problem}.</span>{" "}
      <span className="text-muted">{advice}</span>{" "}
      {details && (
        <Anchor href={details.href} className="link whitespace-nowrap">
          {details.label}
        </Anchor>
      )}
    </li>
  );
}

function figuresOf({ store, stages, nodes }: Health) {
  const accepted = stages.find(({ stage }) => stage === "incoming")?.passed ?? 0;
  const oldestAt = store?.backlog.oldestAt;
  return [
    { label: "Taken in", value: measures(accepted), note: "Since the nodes started" },
    {
      label: "Backlog",
      value: store ? measures(store.backlog.measures) : UNKNOWN,
      note: oldestAt ? (
        <>
          Oldest came <Age time={oldestAt} />
        </>
      ) : (
        store && "All folded into blocks"
      ),
    },
    {
      label: "Stored",
      value: store ? formatQuantity(store.blocks.bytes, "B") : UNKNOWN,
      note: store && `In ${formatCount(store.blocks.count, "block")}`,
    },
    {
      label: "Nodes",
      value: (
        <Link href="/nodes/" className="rounded-xs hover:underline">
          {nodes.alive} of {nodes.all} up
        </Link>
      ),
      note: store && `${store.processors.length} with metricd`,
    },
  ];
}
