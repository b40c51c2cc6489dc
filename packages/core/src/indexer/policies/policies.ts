import {
  type Caller,
  isAdmin,
  MAX_TIME,
  maxOf,
  OrzoError,
  parseInput,
  requirePermission,
  spansProjects,
} from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { isForeignKeyViolation, isUniqueViolation, type Queries } from "../database.ts";
import { Missing, NameTaken, StillInUse } from "../errors.ts";
import { compareText, isStorable } from "../text.ts";
import { resolveMethods } from "./maths.ts";
import { type ArchivePolicy, type PolicyItem, policyFromRow } from "./policy.ts";
import { describeSeconds, type NewPolicy, newPolicySchema, type PolicyChange, policyChangeSchema } from "./schemas.ts";

function checkBackWindow({ backWindow, definition }: Pick<ArchivePolicy, "backWindow" | "definition">): void {
  if (backWindow * maxOf(definition, (item) => item.granularity) <= MAX_TIME) return;
  throw new OrzoError("invalid", "The back window would be more than 285 years", { field: ["backWindow"] });
}

export async function insertPolicy(core: Core, tx: Queries, input: NewPolicy): Promise<ArchivePolicy> {
  const policy = parseInput(newPolicySchema, input);
  checkBackWindow(policy);
  const methods = resolveMethods(policy.aggregationMethods, core.settings.defaultAggregationMethods);
  if (methods.length === 0) {
    throw new OrzoError("invalid", "No aggregation method is left", { field: ["aggregationMethods"] });
  }
  const data = {
    ...policy,
    definition: JSON.stringify(policy.definition),
    aggregationMethods: JSON.stringify(methods),
  };
  try {
    return policyFromRow(await tx.archivePolicy.create({ data }));
  } catch (error) {
    throw isUniqueViolation(error) ? new NameTaken("Archive policy", policy.name) : error;
  }
}

export async function createPolicy(core: Core, caller: Caller, input: NewPolicy): Promise<ArchivePolicy> {
  requirePermission(spansProjects(caller), "create archive policies");
  return core.database.transaction((tx) => insertPolicy(core, tx, input));
}

async function readPolicy(queries: Queries, name: string): Promise<ArchivePolicy> {
  const row = isStorable(name) && (await queries.archivePolicy.findUnique({ where: { name } }));
  if (!row) throw new Missing("Archive policy", name);
  return policyFromRow(row);
}

/** Every caller may read policies. */
export const getPolicy = (core: Core, _caller: Caller, name: string): Promise<ArchivePolicy> =>
  readPolicy(core.database.queries, name);

/** By name. Orzo's own policies are included only if `internal` is set. */
export async function listPolicies(
  core: Core,
  _caller: Caller,
  { internal = false }: { internal?: boolean } = {},
): Promise<ArchivePolicy[]> {
  const rows = await core.database.queries.archivePolicy.findMany({ where: internal ? {} : { internal } });
  return rows.map(policyFromRow).sort((a, b) => compareText(a.name, b.name));
}

function checkSameGranularities(policy: ArchivePolicy, definition: PolicyItem[]): void {
  const refusal = (reason: string) =>
    new OrzoError("invalid", `Archive policy ${policy.name} does not support change: ${reason}`, {
      field: ["definition"],
    });
  if (definition.length !== policy.definition.length) throw refusal("Cannot add or drop granularities");
  const lost = policy.definition.find((old) => !definition.some((item) => item.granularity === old.granularity));
  if (lost) throw refusal(`${describeSeconds(lost.granularity)} granularity interval was changed`);
}

/** Changes how long things are kept. Granularities and methods never change. */
export async function updatePolicy(
  core: Core,
  caller: Caller,
  name: string,
  input: PolicyChange,
): Promise<ArchivePolicy> {
  requirePermission(isAdmin(caller), "change archive policies");
  const { definition, backWindow, rawRetention } = parseInput(policyChangeSchema, input);
  return core.database.transaction(async (tx) => {
    const policy = await readPolicy(tx, name);
    if (definition) checkSameGranularities(policy, definition);
    if (backWindow) checkBackWindow({ ...policy, backWindow });
    const data = { definition: definition && JSON.stringify(definition), backWindow, rawRetention };
    await tx.archivePolicy.updateMany({ where: { name }, data });
    return readPolicy(tx, name);
  });
}

/** Refused while a metric or a rule uses the policy. */
export async function deletePolicy(core: Core, caller: Caller, name: string): Promise<void> {
  requirePermission(isAdmin(caller), "delete archive policies");
  await core.database.transaction(async (tx) => {
    await readPolicy(tx, name);
    try {
      await tx.archivePolicy.deleteMany({ where: { name } });
    } catch (error) {
      throw isForeignKeyViolation(error) ? new StillInUse("Archive policy", name) : error;
    }
  });
}
