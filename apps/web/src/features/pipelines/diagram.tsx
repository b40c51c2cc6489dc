// Stages in the order that data passes them: across where there is room, and otherwise down.
import clsx from "clsx";
import { Archive, ChartLine, ChevronRight, Funnel, Send, Sigma } from "lucide-react";
import type { ReactNode } from "react";
import { formatNumber } from "../../format/quantity.ts";
import { describePublisher, type Kind, type Pipeline, type Publisher } from "./pipeline.ts";
import { StageBox } from "./stage-box.tsx";
import { type Stage, stageNamed } from "./stages.ts";

export const PUBLISHER_ICONS = { store: ChartLine, archive: Archive, outside: Send };

/** Holds three columns with an `Arrow` between each two. A longer arrow may take the middle one's place. */
export const Track = ({ label, children }: { label: string; children: ReactNode }) => (
  <div className="@container border-t">
    <fieldset
      aria-label={label}
      className="grid min-w-0 @3xl:grid-cols-[minmax(0,1fr)_3rem_minmax(0,1fr)_3rem_minmax(0,1fr)] grid-cols-1 items-start p-4"
    >
      {children}
    </fieldset>
  </div>
);

export function Arrow({ className, children }: { className?: string; children?: ReactNode }) {
  return (
    <div className={clsx("flex @3xl:h-9.5 h-7 items-center justify-center text-muted", className)}>
      <span className="@3xl:block hidden h-px grow bg-muted/50" />
      {children && <span className="wrap-anywhere @3xl:block hidden px-2 text-xs">{children}</span>}
      {children && <span className="@3xl:block hidden h-px grow bg-muted/50" />}
      <ChevronRight className="@3xl:-mr-1 @3xl:-ml-2.5 size-4 shrink-0 @3xl:rotate-0 rotate-90 opacity-70" />
    </div>
  );
}

export const Stack = ({ children }: { children: ReactNode }) => (
  <div className="grid grid-cols-1 gap-2">{children}</div>
);

interface DiagramProps {
  kind: Kind;
  pipeline: Pipeline;
  /** Without them it is drawn with no counts, as a plan. */
  stages?: Stage[];
}

export function Diagram({ kind, pipeline, stages }: DiagramProps) {
  const { name, source, sink, stage, patterns, transformers, publishers } = pipeline;
  const countsOf = (name: string) => stages && stageNamed(stages, name);
  // The source's own stage says what left the last transformer.
  const taken = countsOf(stage);
  return (
    <Track label={`Pipeline ${name}`}>
      <StageBox icon={Funnel} title={source} note="Source" stage={taken && { ...taken, passed: taken.received }}>
        <ul aria-label={kind === "samples" ? "Meters" : "Event types"} className="flex flex-wrap gap-1">
          {[...new Set(patterns)].map((pattern) => (
            <li key={pattern} className="wrap-anywhere rounded border bg-surface px-1.5 font-mono text-xs leading-5">
              {pattern}
            </li>
          ))}
        </ul>
      </StageBox>
      {transformers.length > 0 ? (
        <>
          <Arrow />
          <Stack>
            {transformers.map(({ name, stage }, at) => (
              <StageBox
                key={stage}
                icon={Sigma}
                title={name}
                note={transformers.length > 1 ? `Step ${at + 1} of sink ${sink}` : `Sink ${sink}`}
                stage={countsOf(stage)}
              />
            ))}
          </Stack>
          <Arrow />
        </>
      ) : (
        <Arrow className="@3xl:col-span-3">Sink {sink}, unchanged</Arrow>
      )}
      <Stack>
        {publishers.map((publisher) => (
          <PublisherBox key={publisher.url} publisher={publisher} />
        ))}
      </Stack>
    </Track>
  );
}

/** With `stage` in full; otherwise only what is amiss. */
export function PublisherBox({ publisher, stage }: { publisher: Publisher; stage?: Stage }) {
  const { kind, url, waiting, failure } = publisher;
  const backlog = waiting > 0 ? `${formatNumber(waiting)} waiting` : "Nothing waiting";
  return (
    <StageBox
      icon={PUBLISHER_ICONS[kind]}
      title={url}
      note={describePublisher(publisher)}
      stage={stage}
      failing={failure !== null}
    >
      {kind === "outside" && (stage || failure) && (
        <p className={clsx("wrap-anywhere text-xs", failure ? "text-bad" : "text-muted")}>
          {failure ? <span className="font-medium">Failing. {backlog}.</span> : `${backlog}.`} {stage && failure}
        </p>
      )}
    </StageBox>
  );
}
