"use client";

import { ALARM_TYPES } from "@orzo/core/alarms/schemas";
import { parseAsJson, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { Page } from "../../../ui/page.tsx";
import { useMay } from "../../session/use-may.ts";
import { PARENT } from "../alarm.ts";
import { AlarmForm } from "./alarm-form.tsx";
import { newDraft } from "./draft.ts";
import { Refused } from "./refused.tsx";
import { draftOfRule } from "./rule-draft.ts";

/** What a chart fills in. */
const ADDRESS = {
  name: parseAsString.withDefault(""),
  type: parseAsStringLiteral(ALARM_TYPES).withDefault("gnocchi_resources_threshold"),
  rule: parseAsJson((rule) => rule),
};

export function NewAlarmPage() {
  const may = useMay();
  const [address] = useQueryStates(ADDRESS);
  const initial = newDraft(address.name, draftOfRule(address.type, address.rule));
  return (
    <Page title="New alarm" parent={PARENT}>
      {may.create ? <AlarmForm key={JSON.stringify(address)} initial={initial} /> : <Refused />}
    </Page>
  );
}
