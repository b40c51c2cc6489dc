import { type Caller, mayCreate, mayDelete, OrzoError, parseInput, requirePermission } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { isForeignKeyViolation, isUniqueViolation, type Queries } from "../database.ts";
import { Missing, NameTaken } from "../errors.ts";
import { insertRows } from "../insert.ts";
import { sql } from "../listing/sql.ts";
import { removeMetrics } from "../metrics/rows.ts";
import { type AttributeProblem, checkAttributes, GENERIC_TYPE, type ResourceType } from "./attributes.ts";
import { appendEvent, latestEventTime, recordEvent, recordFirstEvent } from "./events.ts";
import { resourceIdFor } from "./ids.ts";
import { setMetrics } from "./named-metrics.ts";
import { type Asserted, encodeState, type ResourceEvent } from "./replay.ts";
import type { Resource, ResourceRef } from "./resource.ts";
import { lockResource, lockResources, readResource, withMetrics } from "./rows.ts";
import {
  type NewResource,
  newResourceSchema,
  type ResourceAssertion,
  type ResourceChange,
  resourceAssertionSchema,
  resourceChangeSchema,
} from "./schemas.ts";
import { lockResourceType, readResourceType } from "./types.ts";

export interface ChangeOptions {
  /** Sees the resource, without its metrics, once nobody else can change it. It throws to call the change off. */
  precondition?: (current: Resource) => void;
}

const NOTHING_ASSERTED = encodeState({ attributes: {} });

function parseAttributes(
  type: ResourceType,
  given: Record<string, unknown>,
  complete: boolean,
): Asserted["attributes"] {
  const { fitting, problems } = checkAttributes(type, given, complete);
  if (problems.length === 0) return fitting;
  const [{ attribute, problem }] = problems;
  throw new OrzoError("invalid", `${attribute}: ${problem}`, { field: ["attributes", attribute] });
}

function checkLifetime(change: Omit<Asserted, "attributes">, before?: Resource): void {
  const { startedAt = before?.startedAt ?? 0, endedAt = before?.endedAt ?? null } = change;
  if (endedAt === null || startedAt <= endedAt) return;
  throw new OrzoError("invalid", "Start timestamp cannot be after end timestamp", { field: ["endedAt"] });
}

type Identity = Pick<Resource, "id" | "type" | "originalId" | "creator" | "internal">;

async function insertResource(tx: Queries, identity: Identity, event: ResourceEvent): Promise<Resource> {
  const { id, type, originalId, creator, internal } = identity;
  try {
    await insertRows(tx, "resource", [{ id, typeName: type, originalId, creator, internal }]);
  } catch (error) {
    if (isForeignKeyViolation(error)) throw new Missing("Resource type", type);
    throw isUniqueViolation(error) ? new NameTaken("Resource", id) : error;
  }
  return { id, type, originalId, creator, internal, metrics: [], ...(await recordFirstEvent(tx, id, event)) };
}

/** Creates the resource and its metrics, or nothing. */
export async function createResource(core: Core, caller: Caller, input: NewResource): Promise<Resource> {
  requirePermission(mayCreate(caller), "create resources");
  const { type, originalId, internal, metrics, ...state } = parseInput(newResourceSchema, input);
  const { creator } = caller;
  const identity = { id: resourceIdFor(originalId, creator), type, originalId, creator, internal };
  checkLifetime(state);
  return core.database.transaction(async (tx) => {
    const attributes = parseAttributes(await lockResourceType(core, tx, type, "use"), state.attributes, true);
    const event = { at: core.clock(), asserted: encodeState({ ...state, attributes }) };
    const resource = await insertResource(tx, identity, event);
    return { ...resource, metrics: await setMetrics(tx, resource, metrics, false) };
  });
}

async function readWhole(queries: Queries, caller: Caller, ref: ResourceRef): Promise<Resource> {
  const [resource] = await withMetrics(queries, [await readResource(queries, caller, ref)]);
  return resource;
}

export const getResource = (core: Core, caller: Caller, ref: ResourceRef): Promise<Resource> =>
  readWhole(core.database.queries, caller, ref);

/** Takes effect now. Only a change of state starts a revision; a change of metrics doesn't. */
export async function updateResource(
  core: Core,
  caller: Caller,
  ref: ResourceRef,
  input: ResourceChange,
  { precondition }: ChangeOptions = {},
): Promise<Resource> {
  const { metrics, addMetrics, ...state } = parseInput(resourceChangeSchema, input);
  return core.database.transaction(async (tx) => {
    const current = await lockResource(core, tx, caller, ref);
    precondition?.(current);
    checkLifetime(state, current);
    const attributes = parseAttributes(await readResourceType(tx, current.type), state.attributes, false);
    const asserted = encodeState({ ...state, attributes });
    if (asserted !== NOTHING_ASSERTED) {
      // After every other event, even one from a clock that runs ahead: the caller expects to see the change.
      const at = Math.max(core.clock(), (await latestEventTime(tx, current.id)) + 1);
      await appendEvent(tx, current, { at, asserted });
    }
    const revised = await readWhole(tx, caller, ref);
    const given = [...(metrics ?? []), ...addMetrics];
    return { ...revised, metrics: await setMetrics(tx, revised, given, metrics !== undefined) };
  });
}

/** Deletes its history, its metrics and their measures too. */
export async function deleteResource(
  core: Core,
  caller: Caller,
  ref: ResourceRef,
  { precondition }: ChangeOptions = {},
): Promise<void> {
  await core.database.transaction(async (tx) => {
    const current = await lockResource(core, tx, caller, ref);
    requirePermission(mayDelete(caller, current.creator), `delete resource ${current.id}`);
    precondition?.(current);
    await removeMetrics(tx, core.database.dialect, sql`resource_id = ${current.id}`);
    await tx.resource.deleteMany({ where: { id: current.id } });
  });
}

export interface AssertionResult {
  id: string;
  /** Attributes that were left out because they don't fit the type, and required ones that a new resource lacks. */
  problems: AttributeProblem[];
}

/**
 * Creates or revises a resource as of the event's time. The history is the same in whatever order events arrive, and
 * however often. Attributes that don't fit are reported, not refused, so that the event's measures can still be stored.
 */
export async function assertResource(core: Core, caller: Caller, input: ResourceAssertion): Promise<AssertionResult> {
  requirePermission(mayCreate(caller), "create resources");
  const { type, originalId, internal, at, ...state } = parseInput(resourceAssertionSchema, input);
  const { creator } = caller;
  const id = resourceIdFor(originalId, creator);
  const attempt = () =>
    core.database.transaction(async (tx) => {
      const current = (await lockResources(core, tx, caller, [id])).get(id);
      if (current && type !== GENERIC_TYPE && type !== current.type) {
        throw new OrzoError("conflict", `Resource ${id} has the type ${current.type}, not ${type}`);
      }
      const definition = await (current ? readResourceType(tx, type) : lockResourceType(core, tx, type, "use"));
      const { fitting, problems } = checkAttributes(definition, state.attributes, !current);
      const event = { at, asserted: encodeState({ ...state, attributes: fitting }) };
      if (current) await recordEvent(tx, current, event);
      else await insertResource(tx, { id, type, originalId, creator, internal }, event);
      return { id, problems };
    });
  try {
    return await attempt();
  } catch (error) {
    // Another event created it first, so there is now a row to lock.
    if (error instanceof NameTaken) return attempt();
    throw error;
  }
}
