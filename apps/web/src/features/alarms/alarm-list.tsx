import { ALARM_TYPES, SEVERITIES } from "@orzo/core/alarms/schemas";
import { useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { Bell, SearchX } from "lucide-react";
import { parseAsArrayOf, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { LIVE, trpc } from "../../api/trpc.ts";
import { Pager } from "../../table/pager.tsx";
import { Picker } from "../../table/picker.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Loaded } from "../../ui/loaded.tsx";
import { SearchBox } from "../../ui/search-box.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { useMay } from "../session/use-may.ts";
import { optionsOf, SEVERITY_LABELS, TYPE_LABELS } from "./alarm.ts";
import { AlarmsTable } from "./alarms-table.tsx";
import { StateBadge } from "./badges.tsx";
import { STANDINGS, type Standing } from "./states.ts";

const STATES = Object.keys(STANDINGS) as Standing[];

const ADDRESS = {
  q: parseAsString.withDefault(""),
  state: parseAsStringLiteral(STATES),
  severity: parseAsStringLiteral(SEVERITIES),
  type: parseAsStringLiteral(ALARM_TYPES),
  after: parseAsArrayOf(parseAsString).withDefault([]),
};

export function AlarmList() {
  const may = useMay();
  const [{ q, state, severity, type, after }, setAddress] = useQueryStates(ADDRESS, { history: "push" });
  const search = useDebounced(q.trim());
  const selection = { search, severity: severity ?? undefined, type: type ?? undefined };
  const standing = state === "disabled" ? { enabled: false } : state && { enabled: true, state };
  const list = useQuery(trpc.alarms.list.queryOptions({ ...selection, ...standing, marker: after.at(-1) }, LIVE));
  const counts = useQuery(trpc.alarms.counts.queryOptions(selection, LIVE));
  const narrowed = Boolean(search || state || severity || type || after.length);

  return (
    <>
      <div className="grid grid-cols-2 gap-4 lg:grid-cols-4">
        {STATES.map((one) => (
          <button
            key={one}
            type="button"
            aria-pressed={one === state}
            onClick={() => setAddress({ state: one === state ? null : one, after: [] })}
            className="grid gap-0.5 rounded-lg border bg-surface px-4 py-3 text-left shadow-raised hover:border-edge aria-pressed:border-accent aria-pressed:ring-1 aria-pressed:ring-accent"
          >
            <StateBadge state={one} />
            <span className={clsx("font-semibold text-lg tabular-nums", !counts.data?.[one] && "text-muted")}>
              {counts.data?.[one].toLocaleString("en") ?? "–"}
            </span>
          </button>
        ))}
      </div>
      <div className="flex flex-wrap gap-2">
        <SearchBox
          label="Search alarms"
          placeholder="Search by name, description or id"
          value={q}
          onChange={(q) => setAddress({ q, after: [] }, { history: "replace" })}
        />
        <Picker
          label="Severity"
          none="Any"
          value={severity}
          shown={severity ? SEVERITY_LABELS[severity] : undefined}
          options={optionsOf(SEVERITY_LABELS)}
          onChange={(chosen) => setAddress({ severity: ADDRESS.severity.parse(chosen ?? ""), after: [] })}
        />
        <Picker
          label="Type"
          none="Any"
          value={type}
          shown={type ? TYPE_LABELS[type] : undefined}
          options={optionsOf(TYPE_LABELS)}
          onChange={(chosen) => setAddress({ type: ADDRESS.type.parse(chosen ?? ""), after: [] })}
        />
      </div>
      <Card className="overflow-hidden">
        <Loaded query={list} what="the alarms" height="h-96">
          {({ rows }) => {
            if (rows.length > 0) return <AlarmsTable label="Alarms" alarms={rows} />;
            return narrowed ? (
              <EmptyState
                icon={SearchX}
                title="No alarm matches"
                action={<Button onClick={() => setAddress(null)}>Show all alarms</Button>}
              >
                Try other words, or take a filter off.
              </EmptyState>
            ) : (
              <EmptyState icon={Bell} title="No alarms yet">
                An alarm watches metrics or events, and calls a URL when its state changes.{" "}
                {may.create ? "Make one here, or from any chart." : "Your project's members can make them."}
              </EmptyState>
            );
          }}
        </Loaded>
        <Pager
          trail={after}
          next={list.data?.next ?? null}
          onChange={(after) => setAddress({ after }, { scroll: true })}
        />
      </Card>
    </>
  );
}
