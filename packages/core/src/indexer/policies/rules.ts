import { type Caller, isAdmin, parseInput, requirePermission } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { isForeignKeyViolation, isUniqueViolation } from "../database.ts";
import { BrokenReference, Missing, NameTaken } from "../errors.ts";
import { isStorable } from "../text.ts";
import { inRuleOrder, ruleMatcher } from "./matching.ts";
import { newRuleSchema, type Rule, ruleNameSchema } from "./schemas.ts";

export async function createRule(core: Core, caller: Caller, input: Rule): Promise<Rule> {
  requirePermission(isAdmin(caller), "create archive policy rules");
  const rule = parseInput(newRuleSchema, input);
  try {
    return await core.database.transaction((tx) => tx.archivePolicyRule.create({ data: rule }));
  } catch (error) {
    if (isForeignKeyViolation(error)) throw new BrokenReference("Archive policy", rule.policyName, "policyName");
    throw isUniqueViolation(error) ? new NameTaken("Archive policy rule", rule.name) : error;
  }
}

/** Every caller may read rules. */
export async function getRule(core: Core, _caller: Caller, name: string): Promise<Rule> {
  const rule = isStorable(name) && (await core.database.queries.archivePolicyRule.findUnique({ where: { name } }));
  if (!rule) throw new Missing("Archive policy rule", name);
  return rule;
}

/** In the order in which they are tried. */
export async function listRules(core: Core, _caller: Caller): Promise<Rule[]> {
  return inRuleOrder(await core.database.queries.archivePolicyRule.findMany());
}

/** The rule that would choose the policy of a new metric with this name. */
export async function winningRule(core: Core, caller: Caller, metricName: string): Promise<Rule | null> {
  return ruleMatcher(await listRules(core, caller))(metricName) ?? null;
}

export async function renameRule(core: Core, caller: Caller, name: string, newName: string): Promise<Rule> {
  requirePermission(isAdmin(caller), "rename archive policy rules");
  const data = { name: parseInput(ruleNameSchema, newName) };
  const rule = await getRule(core, caller, name);
  try {
    const { count } = await core.database.transaction((tx) =>
      tx.archivePolicyRule.updateMany({ where: { name }, data }),
    );
    if (count === 0) throw new Missing("Archive policy rule", name);
  } catch (error) {
    throw isUniqueViolation(error) ? new NameTaken("Archive policy rule", newName) : error;
  }
  return { ...rule, ...data };
}

export async function deleteRule(core: Core, caller: Caller, name: string): Promise<void> {
  requirePermission(isAdmin(caller), "delete archive policy rules");
  await getRule(core, caller, name);
  await core.database.transaction((tx) => tx.archivePolicyRule.deleteMany({ where: { name } }));
}
