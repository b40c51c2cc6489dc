"use client";

import { Download, Plus, Radar, SearchX, Upload } from "lucide-react";
import { parseAsInteger, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { useDialog } from "../../form/use-dialog.ts";
import { Pager } from "../../table/pager.tsx";
import { Picker } from "../../table/picker.tsx";
import { Button, ButtonLink } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { Page } from "../../ui/page.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { ForAdministrators } from "../session/for-administrators.tsx";
import { exportYaml } from "./actions.tsx";
import { STATES } from "./columns.tsx";
import { ImportDialog } from "./import-dialog.tsx";
import { PluginsCard } from "./plugins-card.tsx";
import { SOURCES, type Source, type State } from "./pollster.ts";
import { PollstersTable } from "./pollsters-table.tsx";
import { Problems } from "./problems.tsx";
import { type Overview, usePollsters } from "./use-pollsters.ts";

const PAGE_SIZE = 100;

const ADDRESS = {
  q: parseAsString.withDefault(""),
  state: parseAsStringLiteral(Object.keys(STATES) as State[]),
  from: parseAsStringLiteral(Object.keys(SOURCES) as Source[]),
  page: parseAsInteger.withDefault(1),
};

const STATE_OPTIONS = Object.entries(STATES).map(([value, { label }]) => ({ value, label }));
const SOURCE_OPTIONS = Object.entries(SOURCES).map(([value, label]) => ({ value, label }));

export const PollstersPage = () => (
  <ForAdministrators page="Pollsters">
    <Pollsters />
  </ForAdministrators>
);

function Pollsters() {
  const overview = usePollsters();
  const { dialog, open, close } = useDialog("import");
  const actions = (
    <div className="flex flex-wrap gap-2">
      <Button onClick={() => open("import")}>
        <Upload /> Import
      </Button>
      {overview.data?.pollsters.some(({ source }) => source === "console") && (
        <Button onClick={() => exportYaml()}>
          <Download /> Export
        </Button>
      )}
      <ButtonLink variant="primary" href="/pollsters/new/">
        <Plus /> New pollster
      </ButtonLink>
    </div>
  );
  return (
    <Page title="Pollsters" subtitle="What the agents poll, as of their last heartbeats" actions={actions}>
      <Loaded query={overview} what="the pollsters" height="h-96">
        {(data) => (
          <>
            <Problems {...data} />
            <List {...data} />
            {data.plugins.length > 0 && <PluginsCard plugins={data.plugins} />}
          </>
        )}
      </Loaded>
      {dialog && <ImportDialog onClose={close} />}
    </Page>
  );
}

function List({ pollsters, agents }: Overview) {
  const [{ q, state, from, page }, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  if (pollsters.length === 0) {
    return (
      <Card>
        <EmptyState icon={Radar} title="Nothing is polled">
          {agents.length === 0
            ? "No node has the polling role with polling.enabled, and no remote agent has called. You can still build and test a pollster."
            : "Build a pollster for any API, or import the YAML that you have."}
        </EmptyState>
      </Card>
    );
  }
  const wanted = q.trim().toLowerCase();
  const found = pollsters.filter(
    (one) =>
      one.name.toLowerCase().includes(wanted) &&
      (state ?? one.state) === one.state &&
      (from ?? one.source) === one.source,
  );
  const pages = Math.ceil(found.length / PAGE_SIZE);
  const before = Math.max(Math.min(page, pages) - 1, 0);
  return (
    <>
      <div className="flex flex-wrap gap-2">
        <SearchBox
          label="Search pollsters"
          placeholder="Search by name"
          value={q}
          onChange={(q) => setAddress({ q, page: 1 }, { history: "replace" })}
        />
        <Picker
          label="State"
          none="Any"
          value={state}
          shown={state ? STATES[state].label : undefined}
          options={STATE_OPTIONS}
          onChange={(state) => setAddress({ state: state as State | null, page: 1 })}
        />
        <Picker
          label="Source"
          none="Any"
          value={from}
          shown={from ? SOURCES[from] : undefined}
          options={SOURCE_OPTIONS}
          onChange={(from) => setAddress({ from: from as Source | null, page: 1 })}
        />
      </div>
      <Card className="overflow-hidden">
        {found.length > 0 ? (
          <PollstersTable pollsters={found.slice(before * PAGE_SIZE, (before + 1) * PAGE_SIZE)} />
        ) : (
          <EmptyState
            icon={SearchX}
            title={wanted ? `No pollster matches “${q.trim()}”` : "No pollster matches"}
            action={<Button onClick={() => setAddress(null)}>Show all pollsters</Button>}
          >
            Built-in pollsters are listed only where an agent has their namespace, and their plugin has what it needs.
          </EmptyState>
        )}
        <Pager
          trail={Array.from({ length: before }, (_, index) => String(index + 1))}
          next={before + 1 < pages ? String(before + 1) : null}
          onChange={(trail) => setAddress({ page: trail.length + 1 }, { scroll: true })}
        />
      </Card>
    </>
  );
}
