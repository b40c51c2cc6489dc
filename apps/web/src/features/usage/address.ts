// The usage page's state, which is all in its address.
import { SPLITS, type Split, type UsageChoices, usageRequestSchema } from "@orzo/core/query/usage/schemas";
import {
  type inferParserType,
  parseAsArrayOf,
  parseAsBoolean,
  parseAsJson,
  parseAsString,
  parseAsStringLiteral,
} from "nuqs";
import { z } from "zod";
import type { Zone } from "../../time/calendar.ts";
import { DAY } from "../../time/duration.ts";
import { type Range, spanOf } from "../../time/range.ts";
import { ANY_TYPE } from "../explore/address.ts";

const { metrics: metricsSchema, within: withinSchema } = usageRequestSchema.shape;
const list = parseAsArrayOf(parseAsString);

export const ADDRESS = {
  metrics: list,
  /** By name, for metrics that have no kind of their own. */
  kinds: parseAsJson(z.record(z.string(), metricsSchema.element.shape.kind)).withDefault({}),
  type: parseAsString.withDefault(ANY_TYPE),
  filter: parseAsString.withDefault(""),
  group: list,
  /** The group that was drilled into. */
  within: parseAsJson(withinSchema.unwrap()).withDefault({}),
  split: parseAsStringLiteral(["auto", "none", ...SPLITS] as const).withDefault("auto"),
  /** A metric's name. Otherwise the rows are in the order of their labels. */
  sort: parseAsString,
  descending: parseAsBoolean.withDefault(false),
  /** The first row of each page after the first. */
  after: list.withDefault([]),
};

type Given = inferParserType<typeof ADDRESS>;

export type Address = Given & { metrics: string[]; group: string[] };

export interface AddressProps {
  address: Address;
  onChange: (change: Partial<Given>, options?: { scroll: boolean }) => void;
}

/** What clouds usually bill, by the names of Ceilometer's meters. */
const USUAL_METRICS = ["vcpus", "memory", "volume.size", "network.outgoing.bytes"];

/** With what the address leaves open. A project's own users have only that project, so they start at its resources. */
export const completed = (given: Given, { metrics }: UsageChoices, spansProjects: boolean): Address => ({
  ...given,
  metrics: given.metrics ?? USUAL_METRICS.filter((usual) => metrics.some(({ name }) => name === usual)),
  group: given.group ?? [spansProjects ? "project_id" : "id"],
});

export function automaticSplit(range: Range): Split {
  const { start, stop } = spanOf(range, 0);
  return stop - start <= 3 * DAY ? "hour" : stop - start <= 100 * DAY ? "day" : "month";
}

export const lacksKind = (name: string, { metrics }: UsageChoices): boolean =>
  metrics.some((metric) => metric.name === name && metric.kind === null);

/** All but the period's ends, which move if the range is live. */
export const requestOf = (address: Address, choices: UsageChoices, range: Range, zone: Zone) => ({
  metrics: address.metrics.map((name) => ({ name, kind: lacksKind(name, choices) ? address.kinds[name] : undefined })),
  resourceType: address.type,
  filter: address.filter,
  within: address.within,
  groupBy: address.group,
  split: address.split === "auto" ? automaticSplit(range) : SPLITS.find((split) => split === address.split),
  timeZone: zone === "utc" ? "UTC" : Intl.DateTimeFormat().resolvedOptions().timeZone,
});
