// An alarm as it is typed.
import { type Alarm, descriptionOf } from "../alarm.ts";
import { draftOfRule, type RuleDraft, ruleOfDraft, spellSeconds, typedSeconds } from "./rule-draft.ts";

export const EMPTY_CONSTRAINT = { name: "", description: "", start: "0 9 * * 1-5", duration: "8h", timezone: "" };

export const newDraft = (name: string, rule: RuleDraft) => ({
  name,
  description: "",
  severity: "moderate",
  projectId: "",
  enabled: true,
  rule,
  repeatActions: false,
  alarmActions: [] as { url: string }[],
  okActions: [] as { url: string }[],
  insufficientDataActions: [] as { url: string }[],
  timeConstraints: [] as (typeof EMPTY_CONSTRAINT)[],
});

export type Draft = ReturnType<typeof newDraft>;

const rowsOf = (urls: string[]) => urls.map((url) => ({ url }));
const urlsOf = (rows: { url: string }[]) => rows.map(({ url }) => url);

export const draftOf = (alarm: Alarm): Draft => ({
  ...newDraft(alarm.name, draftOfRule(alarm.type, alarm.rule)),
  description: descriptionOf(alarm),
  severity: alarm.severity,
  enabled: alarm.enabled,
  repeatActions: alarm.repeatActions,
  alarmActions: rowsOf(alarm.alarmActions),
  okActions: rowsOf(alarm.okActions),
  insufficientDataActions: rowsOf(alarm.insufficientDataActions),
  timeConstraints: alarm.timeConstraints.map((one) => ({
    ...one,
    // The server's own description would go on naming the old times.
    description: one.description.startsWith("Time constraint at ") ? "" : one.description,
    duration: spellSeconds(one.duration),
  })),
});

/** All that decides when it fires. */
export const conditionOf = ({
  rule,
  timeConstraints,
  projectId,
}: Pick<Draft, "rule" | "timeConstraints" | "projectId">) => ({
  type: rule.type,
  rule: ruleOfDraft(rule),
  timeConstraints: timeConstraints.map((one, at) => ({
    ...one,
    duration: typedSeconds(`timeConstraints.${at}.duration`, one.duration),
  })),
  projectId: projectId.trim() || undefined,
});

export const inputOf = (draft: Draft) => ({
  ...draft,
  ...conditionOf(draft),
  name: draft.name.trim(),
  alarmActions: urlsOf(draft.alarmActions),
  okActions: urlsOf(draft.okActions),
  insufficientDataActions: urlsOf(draft.insufficientDataActions),
});

/** The field of a draft for a path in its input. */
export const fieldFor = (path: string): string =>
  path
    .replace(/\.(and|or)\b/g, ".parts")
    .replace(/\.query(?=\.\d)/, ".terms")
    .replace(/\.period$/, ".granularity")
    .replace(/Actions\.\d+$/, "$&.url");
