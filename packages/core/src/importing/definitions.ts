// Archive policies, their rules, and resource types.
import { isDeepStrictEqual } from "node:util";
import { OrzoError, parseInput } from "../base/index.ts";
import type { Queries } from "../indexer/database.ts";
import { type ArchivePolicy, listPolicies, listResourceTypes, listRules, type ResourceType } from "../indexer/index.ts";
import { lockRows, sql } from "../indexer/listing/sql.ts";
import { policyFromRow } from "../indexer/policies/policy.ts";
import { resourceTypeSchema } from "../indexer/resources/attributes.ts";
import type { Comparison, CopyReport, Job } from "./job.ts";
import type { Gnocchi } from "./source/gnocchi.ts";
import type { TheirPolicy } from "./source/wire.ts";

export type Definitions = Awaited<ReturnType<Gnocchi["definitions"]>>;

const itemOf = ({ definition }: TheirPolicy, granularity: number) =>
  definition.find((item) => item.granularity === granularity);

/** Whether the two have the same granularities and methods, which can't change while a policy has metrics. */
const keepsTheSame = (ours: TheirPolicy, theirs: TheirPolicy): boolean =>
  ours.definition.length === theirs.definition.length &&
  ours.definition.every(({ granularity }) => itemOf(theirs, granularity)) &&
  isDeepStrictEqual(ours.aggregationMethods.toSorted(), theirs.aggregationMethods.toSorted());

/** Gnocchi's policy, but never shorter than ours, which would expire measures that Orzo has. */
function longerOf(ours: ArchivePolicy, theirs: TheirPolicy): TheirPolicy {
  const definition = theirs.definition.map(({ granularity, points }) => {
    const longest = Math.max(points ?? Infinity, itemOf(ours, granularity)?.points ?? Infinity);
    return { granularity, points: longest === Infinity ? null : longest };
  });
  return { ...theirs, definition };
}

const isSamePolicy = (ours: ArchivePolicy, theirs: TheirPolicy): boolean =>
  keepsTheSame(ours, theirs) &&
  ours.backWindow === theirs.backWindow &&
  ours.definition.every(({ granularity, points }) => itemOf(theirs, granularity)?.points === points);

const policyRow = ({ definition, aggregationMethods, ...policy }: TheirPolicy) => ({
  ...policy,
  definition: JSON.stringify(definition),
  aggregationMethods: JSON.stringify(aggregationMethods),
});

/** Moves the policy's metrics to a copy of it, and gives the copy's name. */
async function setAside(tx: Queries, name: string): Promise<string> {
  const row = await tx.archivePolicy.findUniqueOrThrow({ where: { name } });
  for (let number = 1; ; number++) {
    const policyName = `${name.slice(0, 240)}-orzo${number > 1 ? number : ""}`;
    if (await tx.archivePolicy.findUnique({ where: { name: policyName } })) continue;
    await tx.archivePolicy.create({ data: { ...row, name: policyName } });
    await tx.metric.updateMany({ where: { policyName: name }, data: { policyName } });
    return policyName;
  }
}

/** Returns nothing if Orzo has the policy already, and otherwise what there is to say, if anything. */
async function copyPolicy({ core }: Job<CopyReport>, theirs: TheirPolicy): Promise<string | undefined> {
  const { name } = theirs;
  return core.database.transaction(async (tx) => {
    await lockRows(tx, core.database.dialect, sql`SELECT name FROM archive_policy WHERE name = ${name}`);
    const row = await tx.archivePolicy.findUnique({ where: { name } });
    if (!row) return tx.archivePolicy.create({ data: policyRow(theirs) }).then(() => "");
    const ours = policyFromRow(row);
    if (isSamePolicy(ours, theirs)) return undefined;

    const isUsed = (await tx.metric.findFirst({ where: { policyName: name }, select: { id: true } })) !== null;
    const fits = keepsTheSame(ours, theirs);
    const wanted = isUsed && fits ? longerOf(ours, theirs) : theirs;
    if (isSamePolicy(ours, wanted)) return undefined;
    const aside = isUsed && !fits ? `; its metrics keep the old one as ${await setAside(tx, name)}` : "";
    await tx.archivePolicy.update({ where: { name }, data: policyRow(wanted) });
    return `The archive policy ${name} now has Gnocchi's definition${aside}`;
  });
}

/** Attributes that Gnocchi lacks stay, with their values, but its resources must be able to do without them. */
function mergedAttributes(ours: ResourceType["attributes"], theirs: ResourceType["attributes"]) {
  const extra = Object.entries(ours).filter(([name]) => !Object.hasOwn(theirs, name));
  return { ...theirs, ...Object.fromEntries(extra.map(([name, one]) => [name, { ...one, required: false }])) };
}

async function copyType({ core }: Job<CopyReport>, theirs: ResourceType): Promise<boolean> {
  const { name } = theirs;
  return core.database.transaction(async (tx) => {
    await lockRows(tx, core.database.dialect, sql`SELECT name FROM resource_type WHERE name = ${name}`);
    const row = await tx.resourceType.findUnique({ where: { name } });
    const ours: ResourceType["attributes"] = JSON.parse(row?.attributes ?? "{}");
    const isUsed = (await tx.resource.findFirst({ where: { typeName: name }, select: { id: true } })) !== null;
    for (const [attribute, { type }] of Object.entries(isUsed ? theirs.attributes : {})) {
      if (!Object.hasOwn(ours, attribute) || ours[attribute].type === type) continue;
      const clash = `its attribute ${attribute} is a ${type} in Gnocchi and a ${ours[attribute].type} in Orzo`;
      throw new OrzoError("conflict", `${clash}; remove it from Orzo's type`);
    }
    const attributes = isUsed ? mergedAttributes(ours, theirs.attributes) : theirs.attributes;
    if (row && isDeepStrictEqual(ours, attributes)) return false;
    const data = { attributes: JSON.stringify(parseInput(resourceTypeSchema, { name, attributes }).attributes) };
    await tx.resourceType.upsert({ where: { name }, create: { name, ...data }, update: data });
    return true;
  });
}

/** Where both have one of a name, Gnocchi's holds from now on. Nothing is deleted. */
export async function copyDefinitions(job: Job<CopyReport>, { policies, rules, types }: Definitions): Promise<void> {
  const { core, caller } = job;
  const { copied, notes } = job.report;
  for (const policy of policies) {
    const note = await copyPolicy(job, policy);
    if (note !== undefined) copied.policies++;
    if (note) notes.add(note);
  }

  const ourRules = new Map((await listRules(core, caller)).map((rule) => [rule.name, rule]));
  for (const rule of rules) {
    const ours = ourRules.get(rule.name);
    ourRules.delete(rule.name);
    if (isDeepStrictEqual(ours && { ...ours }, rule)) continue;
    await core.database.transaction((tx) =>
      tx.archivePolicyRule.upsert({ where: { name: rule.name }, create: rule, update: rule }),
    );
    copied.rules++;
    if (ours) notes.add(`The rule ${rule.name} now has Gnocchi's pattern and policy`);
  }
  for (const { name, metricPattern, policyName } of ourRules.values()) {
    notes.add(`The rule ${name}, which gives ${metricPattern} the policy ${policyName}, is only in Orzo`);
  }

  for (const type of types) {
    const changed = await copyType(job, type).catch((error) => {
      if (!(error instanceof OrzoError) || !["invalid", "conflict"].includes(error.kind)) throw error;
      throw new OrzoError(error.kind, `Cannot copy the resource type ${type.name}: ${error.message}`);
    });
    if (changed) copied.types++;
  }
}

export async function compareDefinitions({ core, caller, report }: Job<Comparison>, theirs: Definitions) {
  const check = <Theirs extends { name: string }, Ours extends { name: string }>(
    [kind, noun]: [keyof Definitions, string],
    [all, ours]: [Theirs[], Ours[]],
    agree: (ours: Ours, theirs: Theirs) => boolean,
  ) => {
    for (const one of all) {
      const found = ours.find(({ name }) => name === one.name);
      report.theirs[kind]++;
      if (!found) report.newer.add(`The ${noun} ${one.name} is not in Orzo`);
      else if (!agree(found, one)) report.differences.add(`The ${noun} ${one.name} has another definition in Orzo`);
      else report.matching[kind]++;
    }
  };
  check(
    ["policies", "archive policy"],
    [theirs.policies, await listPolicies(core, caller)],
    (ours, policy) => keepsTheSame(ours, policy) && isSamePolicy(ours, longerOf(ours, policy)),
  );
  check(["rules", "rule"], [theirs.rules, await listRules(core, caller)], (ours, rule) =>
    isDeepStrictEqual({ ...ours }, rule),
  );
  check(["types", "resource type"], [theirs.types, await listResourceTypes(core, caller)], (ours, { attributes }) =>
    Object.entries(attributes).every(([name, definition]) => isDeepStrictEqual(ours.attributes[name], definition)),
  );
}
