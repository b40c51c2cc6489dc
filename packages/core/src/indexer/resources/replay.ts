import type { Micros } from "../../base/index.ts";
import { compareText } from "../text.ts";
import type { AttributeValue } from "./attributes.ts";
import type { ResourceState, Revision } from "./resource.ts";

/** What one event says. A field that is left out keeps its value; null clears it. */
export interface Asserted extends Partial<Omit<ResourceState, "attributes">> {
  attributes: Record<string, AttributeValue | null>;
}

export interface ResourceEvent {
  at: Micros;
  /** From `encodeState`. */
  asserted: string;
}

/** JSON in which equal states are equal text. */
export function encodeState({ userId, projectId, startedAt, endedAt, attributes }: Asserted): string {
  const sorted: Asserted["attributes"] = {};
  for (const name of Object.keys(attributes).sort()) sorted[name] = attributes[name];
  return JSON.stringify({ userId, projectId, startedAt, endedAt, attributes: sorted });
}

export const sameState = (a: ResourceState, b: ResourceState): boolean => encodeState(a) === encodeState(b);

/** Whether `applyEvent` would give the same state, at a fraction of its cost. */
export function changesNothing(state: ResourceState, event: ResourceEvent): boolean {
  const {
    attributes,
    userId = state.userId,
    projectId = state.projectId,
    startedAt = state.startedAt,
    endedAt = state.endedAt,
  }: Asserted = JSON.parse(event.asserted);
  if (userId !== state.userId || projectId !== state.projectId || endedAt !== state.endedAt) return false;
  for (const name in attributes) {
    if (attributes[name] !== (Object.hasOwn(state.attributes, name) ? state.attributes[name] : null)) return false;
  }
  return Math.min(startedAt, endedAt ?? Infinity) === state.startedAt;
}

/** Until an event says otherwise, a resource started at its first event; and never after it ended. */
export function applyEvent(before: ResourceState | undefined, event: ResourceEvent): ResourceState {
  const asserted: Asserted = JSON.parse(event.asserted);
  const {
    userId = before?.userId ?? null,
    projectId = before?.projectId ?? null,
    startedAt = before?.startedAt ?? event.at,
    endedAt = before?.endedAt ?? null,
  } = asserted;
  const attributes = Object.entries({ ...before?.attributes, ...asserted.attributes }).filter(
    (entry): entry is [string, AttributeValue] => entry[1] !== null,
  );
  return {
    userId,
    projectId,
    startedAt: Math.min(startedAt, endedAt ?? Infinity),
    endedAt,
    attributes: Object.fromEntries(attributes),
  };
}

/** Events of one instant apply in the order of their text, which is arbitrary but the same every time. */
export const inReplayOrder = (events: readonly ResourceEvent[]): ResourceEvent[] =>
  events.toSorted((a, b) => a.at - b.at || compareText(a.asserted, b.asserted));

/** The revisions that events give, whatever their order: one for each instant at which the state changed. */
export function replay(events: readonly ResourceEvent[]): Revision[] {
  const ordered = inReplayOrder(events);
  const revisions: Revision[] = [];
  let state: ResourceState | undefined;
  for (const [index, event] of ordered.entries()) {
    state = applyEvent(state, event);
    const last = revisions.at(-1);
    if (ordered[index + 1]?.at === event.at || (last && sameState(last, state))) continue;
    if (last) last.revisionEnd = event.at;
    revisions.push({ revision: revisions.length + 1, revisionStart: event.at, revisionEnd: null, ...state });
  }
  return revisions;
}
