// The state that each type of rule gives its alarm, with Aodh's words for why.
import {
  type AlarmState,
  type Composite,
  partsOf,
  type Rule,
  type Threshold,
  type TypedRule,
  thresholdsOf,
} from "../schemas.ts";
import type { Verdict } from "../transitions.ts";
import { type Finding, thresholdVerdict } from "./threshold.ts";

const UNKNOWN = "insufficient data";

const CAUSES: Record<AlarmState, string> = {
  alarm: "outside their threshold.",
  ok: "inside their threshold.",
  [UNKNOWN]: "state evaluated to unknown.",
};

/** The first of these that any part is in is the state of the whole. */
const DECISIVE = { and: ["ok", UNKNOWN, "alarm"], or: ["alarm", UNKNOWN, "ok"] } as const;

/** A part has no state of its own to stay in. It fires only once all its periods are outside, and then as its alarm does. */
function stateOfPart({ standing }: Finding, before: AlarmState): AlarmState {
  if (standing === "rising") return before === UNKNOWN ? "alarm" : "ok";
  if (standing === "falling") return before === "alarm" ? "alarm" : "ok";
  return standing;
}

function compositeVerdict(composite: Composite, findings: Finding[], before: AlarmState): Verdict {
  const parts: { name: string; rule: Threshold; state: AlarmState; cause?: string }[] = [];
  const visit = (node: Composite | Threshold): { form: string; state: AlarmState } => {
    if ("type" in node) {
      const finding = findings[parts.length];
      const part = {
        name: `rule${parts.length + 1}`,
        rule: node,
        state: stateOfPart(finding, before),
        cause: finding.cause,
      };
      parts.push(part);
      return { form: part.name, state: part.state };
    }
    const join = "and" in node ? "and" : "or";
    const inner = partsOf(node).map(visit);
    const state = DECISIVE[join].find((one) => inner.some(({ state }) => state === one)) ?? UNKNOWN;
    return { form: `(${inner.map(({ form }) => form).join(` ${join} `)})`, state };
  };
  const { form, state } = visit(composite);
  const causative = parts.filter((part) => part.state === state);
  const move = `${state === before ? "remaining as" : "transition to"} ${state}`;
  const rules = `${causative.map(({ name }) => name).join(", ")} ${CAUSES[state]}`;
  const causes = causative.flatMap(({ name, cause }) => (cause ? ` ${name}: ${cause}.` : [])).join("");
  return {
    state,
    reason: `Composite rule alarm with composition form: ${form} ${move}, due to rules: ${rules}${causes}`,
    reasonData: {
      type: "composite",
      composition_form: form,
      causative_rules: Object.fromEntries(causative.map(({ name, rule }) => [name, rule])),
    },
  };
}

/** Of a threshold or a composite rule, from a finding for each of `thresholdsOf` it. */
export function verdictOf(alarm: TypedRule, findings: Finding[], before: AlarmState): Verdict {
  if (alarm.type === "composite") return compositeVerdict(alarm.rule, findings, before);
  return thresholdVerdict(thresholdsOf(alarm)[0].threshold, findings[0], before);
}

/** `states` follow the rule's ids, and an alarm that is gone has none. Only an OR that fires can do without one. */
export function combinationVerdict(
  { operator, alarm_ids: ids }: Rule<"combination">,
  states: (AlarmState | undefined)[],
  before: AlarmState,
): Verdict {
  const idsIn = (state: AlarmState) => ids.filter((_, at) => (states[at] ?? UNKNOWN) === state);
  const order = operator === "and" ? ([UNKNOWN, "ok", "alarm"] as const) : DECISIVE.or;
  const state = order.find((one) => idsIn(one).length > 0) ?? UNKNOWN;
  const reasonData = { type: "combination", alarm_ids: idsIn(state) };
  const named = idsIn(state).join(",");
  if (state !== UNKNOWN) {
    const move = state === before ? "Remaining as" : "Transition to";
    return { state, reason: `${move} ${state} due to alarms ${named} in state ${state}`, reasonData };
  }
  const gone = ids.filter((_, at) => states[at] === undefined).join(",");
  return { state, reason: `Alarms ${named} are in unknown state${gone && `; deleted: ${gone}`}`, reasonData };
}
