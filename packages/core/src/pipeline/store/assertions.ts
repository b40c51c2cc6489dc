// Turns what samples and events claim of one resource into the events of its history.
import { type Micros, parseIsoTime, type Stage } from "../../base/index.ts";
import { isNumber } from "../../expression/index.ts";
import { GENERIC_TYPE, type Resource, type ResourceType } from "../../indexer/index.ts";
import { checkAttributes } from "../../indexer/resources/attributes.ts";
import { type Asserted, encodeState, type ResourceEvent } from "../../indexer/resources/replay.ts";
import { type Claim, DOES_NOT_FIT } from "./placement.ts";

export const endingAt = (at: Micros): ResourceEvent => ({ at, asserted: encodeState({ endedAt: at, attributes: {} }) });

/** Services write times as text, and "" for a value that they lack. */
function typedValues({ attributes }: ResourceType, given: Claim["attributes"]): Claim["attributes"] {
  const typed: Claim["attributes"] = {};
  for (const [name, value] of Object.entries(given)) {
    const kind = attributes[name]?.type;
    if (value === "" && kind !== "string") continue;
    if (kind === "datetime" && typeof value === "string") {
      const time = parseIsoTime(value);
      typed[name] = Number.isNaN(time) ? value : time;
    } else typed[name] = isNumber(value) ? Number(value) : value;
  }
  return typed;
}

const isOfSample = ({ origin }: Claim): boolean => origin === "level" || origin === "delta";

/** The claims of one resource, whose type is settled. */
export function eventsOf(
  claims: Claim[],
  type: ResourceType,
  current: Resource | undefined,
  stage: Stage,
): ResourceEvent[] {
  const events = new Map<string, ResourceEvent>();
  const known = new Set(Object.keys(current?.attributes ?? {}));
  const measured = new Map<Micros, Asserted["attributes"]>();
  const problems = new Set<string>();
  let hasOwner =
    Boolean(current?.projectId ?? current?.userId) || claims.some((it) => it.origin === "level" && it.projectId);

  for (const claim of [...claims.filter(isOfSample), ...claims.filter((it) => !isOfSample(it))]) {
    const { at, origin, userId, projectId } = claim;
    const isOfType = claim.type === type.name;
    const checked = checkAttributes(type, isOfType ? typedValues(type, claim.attributes) : {}, false);
    for (const { attribute, problem } of checked.problems) problems.add(`${attribute}: ${problem}`);
    for (const name of Object.keys(claim.attributes)) known.add(name);
    if (!isOfType && claim.type !== GENERIC_TYPE) {
      const cause = type.name === GENERIC_TYPE ? "there is no resource type" : `it has the type ${type.name}, not`;
      problems.add(`${cause} ${claim.type}`);
    }

    // Where a notification's samples and its event differ, the samples are right: so Ceilometer ends up too.
    if (isOfSample(claim)) measured.set(at, checked.fitting);
    const attributes =
      isOfSample(claim) || origin === "delete" ? checked.fitting : { ...checked.fitting, ...measured.get(at) };
    // A delta's owner is whoever acted, such as the project that downloaded another's image.
    const namesOwner = !hasOwner || (origin !== "delta" && origin !== "delete");
    hasOwner ||= Boolean(userId ?? projectId);
    const endedAt = origin === "delete" ? at : undefined;
    const asserted = encodeState(namesOwner ? { userId, projectId, endedAt, attributes } : { endedAt, attributes });
    const isEmpty = asserted === NOTHING && current !== undefined && at >= current.startedAt;
    if (!isEmpty) events.set(`${at} ${asserted}`, { at, asserted });
  }

  if (claims.some(({ origin, type: name }) => name === type.name && (origin === "level" || origin === "create"))) {
    for (const [name, { required }] of Object.entries(type.attributes)) {
      if (required && !known.has(name)) problems.add(`${name}: a value is required`);
    }
  }
  stage.received++;
  if (problems.size === 0) stage.passed++;
  else stage.refuse(DOES_NOT_FIT, `${claims[0].originalId}: ${[...problems].join("; ")}`);
  return [...events.values()];
}

const NOTHING = encodeState({ attributes: {} });
