"use client";

import { useQuery } from "@tanstack/react-query";
import { ChartLine, Code, Copy, Download, Ellipsis, Pause, Play, Radar, RotateCw, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { useQueryState } from "nuqs";
import { useState } from "react";
import { type Outputs, trpc } from "../../api/trpc.ts";
import { Age } from "../../time/age.tsx";
import { Button, ButtonLink, IconButton } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Menu } from "../../ui/menu.tsx";
import { Page } from "../../ui/page.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { DeletePollsterDialog, exportYaml, runNow, setPaused } from "./actions.tsx";
import { AgentsCard } from "./agents-card.tsx";
import { Editor } from "./editor.tsx";
import { FixedDefinition } from "./fixed-definition.tsx";
import { newPollsterPath, PARENT, type Pollster } from "./pollster.ts";
import { usePollsters } from "./use-pollsters.ts";

type Found = Outputs["pollsters"]["get"];

export const PollsterPage = () => (
  <ForAdministrators page="Pollsters">
    <OnePollster />
  </ForAdministrators>
);

/** A name that ends in a placeholder gives several meters, which only a search finds. */
const valuesPath = (name: string) =>
  name.endsWith("}")
    ? `/metrics/?${new URLSearchParams({ q: name.replace(/\{.*/, "") })}`
    : `/explore/?${new URLSearchParams({ name })}`;

function Actions({ pollster: { name, state }, found }: { pollster: Pollster; found: Found | undefined }) {
  const router = useRouter();
  const [deleting, setDeleting] = useState(false);
  const paused = state === "paused";
  return (
    <div className="flex flex-wrap gap-2">
      {found && (
        <ButtonLink href={valuesPath(name)}>
          <ChartLine /> Values
        </ButtonLink>
      )}
      <Button disabled={paused} onClick={() => runNow(name)}>
        <RotateCw /> Run now
      </Button>
      <Button onClick={() => setPaused(name, !paused)}>
        {paused ? <Play /> : <Pause />} {paused ? "Resume" : "Pause"}
      </Button>
      <Menu
        label={`Actions for ${name}`}
        trigger={<IconButton icon={Ellipsis} label={`Actions for ${name}`} />}
        items={[
          found && { label: "Make a copy", icon: Copy, onSelect: () => router.push(newPollsterPath(name)) },
          found?.stored && { label: "Export", icon: Download, onSelect: () => exportYaml(name) },
          found?.stored && { label: "Delete", icon: Trash2, danger: true, onSelect: () => setDeleting(true) },
        ]}
      />
      {deleting && (
        <DeletePollsterDialog
          name={name}
          onDeleted={() => router.push(PARENT.href)}
          onClose={() => setDeleting(false)}
        />
      )}
    </div>
  );
}

function Definition({ name, found, pollster }: { name: string; found: Found; pollster: Pollster | undefined }) {
  if (found?.stored) {
    const { revision } = found.stored;
    return <Editor key={revision} initial={found.definition} replaces={{ name, revision }} />;
  }
  const isFile = pollster?.source === "file";
  if (found) {
    const hint = isFile ? "Change it in its file, which is read again within seconds." : "Make a copy to change it.";
    return <FixedDefinition key={name} name={name} definition={found.definition} hint={hint} />;
  }
  return (
    <Card>
      {pollster ? (
        <EmptyState icon={Code} title="No definition to show">
          {isFile
            ? "Its file is on another host, or no longer loads."
            : "This pollster is code. Its plugin's settings say what it polls."}
        </EmptyState>
      ) : (
        <EmptyState
          icon={Radar}
          title="There is no such pollster"
          action={<ButtonLink href={PARENT.href}>See all pollsters</ButtonLink>}
        >
          It may have been renamed or deleted, or its agent may have stopped.
        </EmptyState>
      )}
    </Card>
  );
}

function OnePollster() {
  const [name] = useQueryState("name", { defaultValue: "" });
  const overview = usePollsters();
  // A new revision starts the editor afresh, so it is not fetched behind the back of someone who is typing.
  const definition = useQuery(
    trpc.pollsters.get.queryOptions(
      { name: name || "?" },
      { refetchOnWindowFocus: false, refetchOnReconnect: false, gcTime: 0 },
    ),
  );
  const pollster = overview.data?.pollsters.find((one) => one.name === name);
  const stored = definition.data?.stored;
  const subtitle = stored ? (
    <>
      Saved by {stored.changedBy}, <Age time={stored.changedAt} />
    </>
  ) : (
    pollster && `From ${pollster.origin}`
  );
  return (
    <Page
      title={name || "Pollster"}
      parent={PARENT}
      subtitle={subtitle}
      actions={pollster && <Actions pollster={pollster} found={definition.data} />}
    >
      <Loaded query={overview} what="its state" height="h-18">
        {() => pollster && <AgentsCard pollster={pollster} />}
      </Loaded>
      <Loaded query={definition} what="its definition" height="h-96">
        {(found) => (found || overview.data) && <Definition name={name} found={found} pollster={pollster} />}
      </Loaded>
    </Page>
  );
}
