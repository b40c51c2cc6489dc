"use client";

import { useQuery } from "@tanstack/react-query";
import { Boxes, FileText, FlaskConical, Pencil } from "lucide-react";
import { LIVE, trpc } from "../../api/trpc.ts";
import { ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { useMay } from "../session/use-may.ts";
import { Diagram, PublisherBox } from "./diagram.tsx";
import { IntakeCard } from "./intake-card.tsx";
import { Errors, Origin } from "./origin.tsx";
import { type Definition, TITLES } from "./pipeline.ts";
import { StageBox } from "./stage-box.tsx";
import { type Stage, stageNamed } from "./stages.ts";

export function PipelinesPage() {
  const { administer } = useMay();
  return (
    <Page
      title="Pipelines"
      subtitle="Where samples and events go. Counts are of all nodes, since each started."
      actions={
        administer && (
          <ButtonLink href="/pipelines/try/">
            <FlaskConical /> Try a notification
          </ButtonLink>
        )
      }
    >
      <ForAdministrators>
        <Pipelines />
      </ForAdministrators>
    </Page>
  );
}

function Pipelines() {
  const health = useQuery(trpc.health.current.queryOptions(undefined, LIVE));
  const samples = useQuery(trpc.pipelines.get.queryOptions({ kind: "samples" }, LIVE));
  const events = useQuery(trpc.pipelines.get.queryOptions({ kind: "events" }, LIVE));
  const deadLetters = useQuery(trpc.deadLetters.list.queryOptions({ limit: 1 }, LIVE)).data?.total ?? 0;
  const all = {
    data: health.data &&
      samples.data &&
      events.data && { health: health.data, definitions: [samples.data, events.data] },
    error: samples.error ?? events.error ?? health.error,
    refetch: () => Promise.all([health, samples, events].map((query) => query.refetch())),
  };
  return (
    <Loaded query={all} what="the pipelines" height="h-120">
      {({ health, definitions }) => (
        <>
          <IntakeCard health={health} intakeStage={definitions[0].intakeStage} deadLetters={deadLetters} />
          {definitions.map((definition) => (
            <DefinitionCard key={definition.kind} definition={definition} stages={health.stages} />
          ))}
          <PublishersCard definitions={definitions} stages={health.stages} />
        </>
      )}
    </Loaded>
  );
}

function DefinitionCard({ definition, stages }: { definition: Definition; stages: Stage[] }) {
  const { kind, file, pipelines } = definition;
  return (
    <Card
      title={TITLES[kind]}
      aside={
        <div className="-my-1 flex min-w-0 items-center gap-3">
          <p className="truncate text-muted text-xs max-sm:hidden">
            <Origin definition={definition} />
          </p>
          <ButtonLink href={`/pipelines/edit/?kind=${kind}`}>
            {file ? <FileText /> : <Pencil />} {file ? "View the file" : "Edit"}
          </ButtonLink>
        </div>
      }
    >
      <Errors definition={definition} className="mx-4 mb-3" />
      {pipelines.map((pipeline) => (
        <Diagram key={pipeline.name} kind={kind} pipeline={pipeline} stages={stages} />
      ))}
    </Card>
  );
}

function PublishersCard({ definitions, stages }: { definitions: Definition[]; stages: Stage[] }) {
  const all = definitions.flatMap(({ pipelines }) => pipelines).flatMap(({ publishers }) => publishers);
  const publishers = all.filter(({ stage }, at) => all.findIndex((other) => other.stage === stage) === at);
  const updates = stageNamed(stages, "resource updates");
  return (
    <Card title="Publishers" aside={<p className="text-muted text-xs">From all pipelines together</p>}>
      <div className="grid grid-cols-1 items-start gap-3 border-t p-4 sm:grid-cols-2 xl:grid-cols-3">
        {publishers.map((publisher) => (
          <PublisherBox key={publisher.stage} publisher={publisher} stage={stageNamed(stages, publisher.stage)} />
        ))}
        {updates.received + updates.refused.length > 0 && (
          <StageBox icon={Boxes} title="Resource updates" note="Part of gnocchi://" stage={updates} />
        )}
      </div>
    </Card>
  );
}
