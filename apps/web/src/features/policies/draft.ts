// A policy as it is typed, and how that becomes the server's input.
import { policyItemSchema } from "@orzo/core/indexer/policies/schemas";
import { InputError } from "../../form/input-error.ts";
import { describeDuration, type Micros, parseDuration, SECOND } from "../../time/duration.ts";
import { finestFirst, type Policy, type PolicyItem, timespanOf } from "./policy.ts";

export type ItemDraft = Record<"granularity" | "points" | "timespan", string>;

export interface Draft {
  name: string;
  definition: ItemDraft[];
  aggregationMethods: string;
  backWindow: string;
  rawRetention: string;
  acceptsLoss: boolean;
}

export const EMPTY_ITEM: ItemDraft = { granularity: "", points: "", timespan: "" };

const textOf = (length: Micros | null) =>
  length === null || length === Infinity ? "" : describeDuration(length).replaceAll(",", "");

export const draftOf = (policy?: Policy): Draft => ({
  name: policy?.name ?? "",
  definition: policy
    ? finestFirst(policy.definition).map((item) => ({
        granularity: textOf(item.granularity),
        points: "",
        timespan: textOf(timespanOf(item)),
      }))
    : [EMPTY_ITEM],
  aggregationMethods: "",
  backWindow: policy?.backWindow ? String(policy.backWindow) : "",
  rawRetention: textOf(policy?.rawRetention ?? null),
  acceptsLoss: false,
});

/** Only commas that part thousands: "1,5" may mean one and a half. */
const ungrouped = (text: string) => text.trim().replace(/(?<=\d),(?=\d{3}(?!\d))/g, "");

/** As in the API, a bare number is seconds. */
function readLength(field: string, typed: string): Micros | undefined {
  const text = ungrouped(typed);
  if (text === "") return undefined;
  const length = /^[\d.]+$/.test(text) ? Math.round(Number(text) * SECOND) : parseDuration(text);
  if (!length) throw new InputError(field, "Write a length, such as 5m or 30 days");
  return length;
}

function readCount(field: string, typed: string): number | undefined {
  const text = ungrouped(typed);
  if (text === "") return undefined;
  if (!/^\d+$/.test(text)) throw new InputError(field, "Write a whole number");
  return Number(text);
}

const readItem = (item: ItemDraft, index: number) => ({
  granularity: readLength(`definition.${index}.granularity`, item.granularity),
  points: readCount(`definition.${index}.points`, item.points),
  timespan: readLength(`definition.${index}.timespan`, item.timespan),
});

/** What the server would make of a row; null while it is unfinished or wrong. */
export function completed(item: ItemDraft): PolicyItem | null {
  try {
    return policyItemSchema.safeParse(readItem(item, 0)).data ?? null;
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

export const readMethods = (text: string) =>
  text
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);

/** The fields that can change later. */
export function retentionOf(draft: Draft) {
  const granularities = draft.definition.map((item) => completed(item)?.granularity);
  const repeated = granularities.findIndex((length, index) => length && granularities.indexOf(length) < index);
  if (repeated >= 0) throw new InputError(`definition.${repeated}.granularity`, "Another row has this granularity");
  return {
    definition: draft.definition.map(readItem),
    backWindow: readCount("backWindow", draft.backWindow) ?? 0,
    rawRetention: readLength("rawRetention", draft.rawRetention) ?? null,
  };
}

/** Whether saving the draft would make aggregates expire sooner. */
export function keepsLess(policy: Policy, draft: Draft): boolean {
  const items = draft.definition.map(completed);
  return policy.definition.some((old) =>
    items.some((item) => item?.granularity === old.granularity && timespanOf(item) < timespanOf(old)),
  );
}
