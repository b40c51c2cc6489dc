import { keepPreviousData, useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { ArrowRight } from "lucide-react";
import { parseAsArrayOf, parseAsInteger, useQueryState } from "nuqs";
import { type Outputs, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { formatZonedTime } from "../../format/time.ts";
import { Pager } from "../../table/pager.tsx";
import { useZone } from "../../time/use-zone.ts";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { AttributeText } from "./attribute-text.tsx";
import type { Resource } from "./resource.ts";
import { changesBetween } from "./revision-changes.ts";

type Revision = Outputs["resources"]["revisions"]["revisions"][number];

const TRAIL = parseAsArrayOf(parseAsInteger).withDefault([]).withOptions({ history: "push" });

export function RevisionTimeline({ resource }: { resource: Resource }) {
  const [trail, setTrail] = useQueryState("before", TRAIL);
  const query = useQuery(
    trpc.resources.revisions.queryOptions(
      { id: resource.id, before: trail.at(-1) },
      { placeholderData: keepPreviousData },
    ),
  );
  return (
    <Card
      title="History"
      aside={<span className="text-muted text-xs">{formatCount(resource.revision, "revision")}</span>}
    >
      <Loaded query={query} what="the history">
        {({ revisions }) => (
          <ol className="px-4">
            {revisions.map((revision) => (
              <Entry key={revision.state.revision} type={resource.definition} {...revision} />
            ))}
          </ol>
        )}
      </Loaded>
      <Pager
        trail={trail.map(String)}
        next={query.data?.next?.toString() ?? null}
        onChange={(trail) => setTrail(trail.map(Number))}
      />
    </Card>
  );
}

function headingOf({ state, previous }: Revision): string {
  if (!previous) return state.revision === 1 ? "Created" : "Oldest revision kept";
  if (previous.endedAt === null) return state.endedAt === null ? "Changed" : "Ended";
  return state.endedAt === null ? "Resumed" : "Changed";
}

function Entry({ type, state, previous }: Revision & { type: Resource["definition"] }) {
  const zone = useZone();
  return (
    <li className="relative ml-1 border-l pb-4 pl-4 last:border-transparent">
      <span
        className={clsx(
          "absolute top-1.5 -left-1.25 size-2.25 rounded-full ring-4 ring-surface",
          state.revisionEnd === null ? "bg-accent" : "bg-edge",
        )}
      />
      <p className="flex flex-wrap items-baseline justify-between gap-x-3">
        <span className="font-medium">{headingOf({ state, previous })}</span>
        <span className="text-muted text-xs tabular-nums">{formatZonedTime(state.revisionStart, zone)}</span>
      </p>
      <dl className="mt-1 grid grid-cols-[fit-content(45%)_1fr] gap-x-3 gap-y-1 text-xs">
        {changesBetween(type, previous, state).map((change) => (
          <div key={change.key} className="wrap-anywhere col-span-2 grid grid-cols-subgrid">
            <dt className="text-muted">{change.label}</dt>
            <dd>
              {change.from !== null && (
                <>
                  <del className="text-muted decoration-muted/50">
                    <AttributeText definition={change} value={change.from} />
                  </del>
                  <ArrowRight
                    role="img"
                    aria-label="became"
                    aria-hidden={false}
                    className="mx-1 inline size-3 text-muted"
                  />
                </>
              )}
              <AttributeText definition={change} value={change.to} />
            </dd>
          </div>
        ))}
      </dl>
    </li>
  );
}
