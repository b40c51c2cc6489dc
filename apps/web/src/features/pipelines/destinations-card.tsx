import type { Outputs } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { Card } from "../../ui/card.tsx";
import { PUBLISHER_ICONS, Stack } from "./diagram.tsx";
import { describePublisher } from "./pipeline.ts";
import { StageBox } from "./stage-box.tsx";

type Trace = Outputs["pipelines"]["trace"];
type Passage = Trace["pipelines"][number];
type Landing = Passage["publishers"][number]["landings"][number];

const ACTIONS = new Map(Object.entries({ create: "Starts", update: "Revises", delete: "Ends" }));

/** One line for each resource and what happens to it. */
function describeLandings(landings: Landing[]): string[] {
  const metrics = new Map<string, Set<string>>();
  const changes = new Set<string>();
  for (const { type, originalId, action, policy, metric } of landings) {
    const resource = `the ${type} ${originalId}`;
    const place = `${resource}. New metrics get the policy ${policy ?? "that the rules choose"}.`;
    if (metric === null) changes.add(`${ACTIONS.get(action)} ${resource}.`);
    else metrics.set(place, (metrics.get(place) ?? new Set<string>()).add(metric));
  }
  return [...Array.from(metrics, ([place, names]) => `Measures ${[...names].join(", ")} of ${place}`), ...changes];
}

function describeOutput({ taken, transformers, samples, events }: Passage): string {
  if (events.length > 0) return `Takes ${formatCount(taken, "event")}`;
  const takes = `Takes ${formatCount(taken, "sample")}`;
  if (transformers.length === 0) return takes;
  const made = samples.map(({ name, volume, unit }) => `${name} = ${volume} ${unit}`).join(", ");
  return `${takes}; ${transformers.map(({ name }) => name).join(", then ")} gives ${made || "nothing yet"}`;
}

export function DestinationsCard({ trace: { pipelines, refusals } }: { trace: Trace }) {
  return (
    <Card title="Destinations">
      {pipelines.map((passage) => (
        <div key={passage.stage} className="grid grid-cols-1 gap-2 border-t px-4 pt-3 pb-4">
          <p className="wrap-anywhere flex flex-wrap justify-between gap-x-4">
            <span className="font-medium">
              Source {passage.source}, sink {passage.sink}
            </span>
            <span className="text-muted">{describeOutput(passage)}</span>
          </p>
          {passage.samples.length + passage.events.length > 0 && (
            <Stack>
              {passage.publishers.map(({ landings, ...publisher }) => (
                <StageBox
                  key={publisher.url}
                  icon={PUBLISHER_ICONS[publisher.kind]}
                  title={publisher.url}
                  note={describePublisher(publisher)}
                >
                  {describeLandings(landings).map((line) => (
                    <p key={line} className="wrap-anywhere text-muted text-xs">
                      {line}
                    </p>
                  ))}
                </StageBox>
              ))}
            </Stack>
          )}
        </div>
      ))}
      {refusals.map(({ stage, reason, count, example, intended }) => (
        <p key={`${stage}/${reason}`} className="wrap-anywhere border-t px-4 py-3">
          <span className={intended ? "font-medium" : "font-medium text-warn"}>
            {count} {intended ? "left out" : "refused"} by {stage}: {reason}
          </span>
          <code className="mt-0.5 block text-muted text-xs">{example}</code>
        </p>
      ))}
    </Card>
  );
}
