// The aggregates language for CodeMirror: colours and completion.
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { StreamLanguage } from "@codemirror/language";
import { spellWord } from "@orzo/core/query/chart-query";
import { METHODS_FOR, OPERATORS, operatorNamed } from "@orzo/core/query/language";
import { queryClient, trpc } from "../../api/trpc.ts";
import { formatCount } from "../../format/quantity.ts";
import { shortId } from "../metrics/metric.ts";
import { describeMetric } from "./address.ts";
import { type Slot, slotAtEnd } from "./slot.ts";

const language = StreamLanguage.define({
  startState: () => ({ first: false }),
  token(stream, state) {
    if (stream.eatSpace()) return null;
    const { first } = state;
    stream.match(/^(?:[()]|"[^"]*"?|'[^']*'?|[^\s()]+)/);
    const word = stream.current();
    state.first = word === "(";
    if (word === "(" || word === ")") return "paren";
    if (first && operatorNamed(word)) return "keyword";
    if (METHODS_FOR.method.includes(word)) return "atom";
    return /^[+-]?[\d.]+[a-z]*$/i.test(word) ? "number" : null;
  },
});

/** Percentiles and rates are many, so they come after the plain ones. */
const methods = (names: readonly string[]): Completion[] =>
  names.map((label) => ({ label, boost: -Number(/\d/.test(label)) - Number(label.includes(":")) }));

const PERIODS = {
  "5m": "5 minutes",
  "1h": "an hour",
  "1d": "a day",
  W: "a week",
  M: "a month",
  Q: "a quarter",
  Y: "a year",
};

const WORDS: Partial<Record<Slot["wants"], Completion[]>> = {
  operator: OPERATORS.map(({ name, meaning }, at) => ({ label: name, apply: `${name} `, detail: meaning, boost: -at })),
  statistic: methods(METHODS_FOR.statistic),
  method: methods(METHODS_FOR.method),
  reading: methods([...METHODS_FOR.method.filter((name) => !name.endsWith("var")), "increase"]),
  period: Object.entries(PERIODS).map(([label, detail]) => ({ label, detail })),
};

const RECENT = { staleTime: 30_000 };

/** Names where resources are searched; otherwise metrics, found by name and written as their ids. */
async function metricsLike(search: string, resourceType: string | null): Promise<Completion[]> {
  if (resourceType !== null) {
    const names = await queryClient.fetchQuery(trpc.explore.names.queryOptions({ resourceType, search }, RECENT));
    return names.map(({ name, count }) => ({
      label: name,
      apply: `${spellWord(name)} `,
      detail: formatCount(count, "resource"),
    }));
  }
  const found = await queryClient.fetchQuery(trpc.explore.metrics.queryOptions({ search }, RECENT));
  return found.map((metric) => ({
    label: describeMetric(metric),
    apply: `${metric.id} `,
    detail: shortId(metric.id),
  }));
}

export function expressionLanguage(resourceType: string | null) {
  async function autocomplete({ state, pos }: CompletionContext): Promise<CompletionResult | null> {
    const slot = slotAtEnd(state.sliceDoc(0, pos));
    if (!slot) return null;
    const { wants, from } = slot;
    if (wants !== "metric") return { from, options: WORDS[wants] ?? [], validFor: /^[^\s()]*$/ };
    const search = state.sliceDoc(from, pos).replace(/^["']/, "").slice(0, 200);
    // A failure shows when the expression is run; until then there is only nothing to suggest.
    return { from, options: await metricsLike(search, resourceType).catch(() => []), filter: false };
  }
  return [language, language.data.of({ autocomplete, closeBrackets: { brackets: ["("] } })];
}
