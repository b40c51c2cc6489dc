"use client";

import { useQuery } from "@tanstack/react-query";
import { parseAsString, useQueryStates } from "nuqs";
import { trpc } from "../../api/trpc.ts";
import { Picker } from "../../table/picker.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { Editor } from "./editor.tsx";
import { PARENT } from "./pollster.ts";
import { copyOf, TEMPLATES } from "./templates.ts";

const BLANK = { sample_type: "gauge" };
const OPTIONS = TEMPLATES.map(({ id, label, note }) => ({ value: id, label, note }));

export const NewPollsterPage = () => (
  <ForAdministrators page="Pollsters">
    <NewPollster />
  </ForAdministrators>
);

function Copy({ name }: { name: string }) {
  const original = useQuery(trpc.pollsters.get.queryOptions({ name }));
  return (
    <Loaded query={original} what={name} height="h-96">
      {(found) => <Editor initial={found ? copyOf(found.definition) : BLANK} />}
    </Loaded>
  );
}

function NewPollster() {
  const [{ template: id, copy }, setAddress] = useQueryStates(
    { template: parseAsString, copy: parseAsString },
    { history: "push" },
  );
  const template = TEMPLATES.find((one) => one.id === id);
  const picker = (
    <Picker
      label="Template"
      none="None"
      value={template?.id ?? null}
      shown={template?.label}
      options={OPTIONS}
      onChange={(template) => setAddress({ template, copy: null })}
    />
  );
  return (
    <Page title="New pollster" parent={PARENT} actions={picker}>
      {copy ? <Copy key={copy} name={copy} /> : <Editor key={id} initial={template?.definition ?? BLANK} />}
    </Page>
  );
}
