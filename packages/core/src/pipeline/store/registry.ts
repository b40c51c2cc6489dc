// Makes and revises the resources and metrics of a whole batch. It goes by the indexer alone, so nodes cannot disagree.
import { type Caller, concatenated, groupBy, OrzoError, type Stage } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Queries } from "../../indexer/database.ts";
import { GENERIC_TYPE, type ResourceType, unitSchema } from "../../indexer/index.ts";
import { insertRows } from "../../indexer/insert.ts";
import { isAmong, lockRows, raw, sql } from "../../indexer/listing/sql.ts";
import { insertMetrics, policiesByName } from "../../indexer/metrics/rows.ts";
import { ruleMatcher } from "../../indexer/policies/matching.ts";
import { insertPolicy } from "../../indexer/policies/policies.ts";
import { resourceTypeSchema } from "../../indexer/resources/attributes.ts";
import { extendHistories, type HistoryAddition } from "../../indexer/resources/histories.ts";
import { lockResources } from "../../indexer/resources/rows.ts";
import { compareText } from "../../indexer/text.ts";
import { eventsOf } from "./assertions.ts";
import { endLinked } from "./links.ts";
import type { Claim, PlacedSample } from "./placement.ts";
import { DEFAULT_POLICY } from "./shipped-types.ts";

export interface WantedMetric extends PlacedSample {
  resourceId: string;
}

const GENERIC: ResourceType = { name: GENERIC_TYPE, attributes: {} };

/** Works in one transaction, which breaks a unique key if another node makes the same thing meanwhile. */
export class Registration {
  /** The resources that it has made, which have no metrics yet. */
  readonly #created = new Set<string>();
  readonly #internal = new Set<string>();

  constructor(
    private readonly core: Core,
    private readonly tx: Queries,
    private readonly caller: Caller,
    private readonly stage: Stage,
  ) {}

  /** The claims are by resource id. */
  async record(claims: Map<string, Claim[]>): Promise<void> {
    const { core, tx, caller } = this;
    const all = concatenated(claims.values(), (its) => its);
    const types = await this.#lockTypes(all);
    const resources = await lockResources(core, tx, caller, [...claims.keys()]);
    const additions: HistoryAddition[] = [];
    const typed: { id: string; typeName: string; originalId: string }[] = [];
    for (const [id, its] of claims) {
      const current = resources.get(id);
      if (current?.internal) this.#internal.add(id);
      // A generic resource takes the first type that is claimed for it.
      const name =
        current && current.type !== GENERIC_TYPE ? current.type : its.find(({ type }) => types.has(type))?.type;
      const type = name === undefined ? GENERIC : (types.get(name) ?? { name, attributes: {} });
      if (type.name !== current?.type) typed.push({ id, typeName: type.name, originalId: its[0].originalId });
      const events = eventsOf(its, type, current, this.stage);
      additions.push({ id, current, events, keepsRepeats: its.some(({ ordered }) => !ordered) });
    }

    const created = typed.filter(({ id }) => !resources.has(id)).sort((a, b) => compareText(a.id, b.id));
    for (const { id } of created) this.#created.add(id);
    await insertRows(
      tx,
      "resource",
      created.map((row) => ({ creator: caller.creator, internal: false, ...row })),
    );
    for (const [name, rows] of groupBy(
      typed.filter(({ id }) => resources.has(id)),
      (row) => row.typeName,
    )) {
      await tx.$executeRaw`UPDATE resource SET type_name = ${name} WHERE ${this.#among(
        "id",
        rows.map(({ id }) => id),
      )}`;
    }
    await extendHistories(tx, additions, core.clock());
    const deletions = all.filter(({ origin }) => origin === "delete");
    await endLinked(core, tx, caller, deletions, new Map(typed.map(({ id }) => [id, claims.get(id) ?? []])));
  }

  /** Their resources must have been recorded. Those that exist are left as they are. */
  async makeMetrics(wanted: WantedMetric[]): Promise<void> {
    const older = [...new Set(wanted.map(({ resourceId }) => resourceId))].filter((id) => !this.#created.has(id));
    const rows = await this.tx.$queryRaw<{ resource_id: string; name: string }[]>`
      SELECT resource_id, name FROM metric WHERE ${this.#among("resource_id", older)}`;
    const present = new Set(rows.map((row) => `${row.resource_id}/${row.name}`));
    const missing = wanted.filter(({ resourceId, sample }) => !present.has(`${resourceId}/${sample.name}`));

    const policies = new Map<string, string>();
    const keyOf = ({ policy, sample }: WantedMetric) => (policy === undefined ? `?${sample.name}` : `=${policy}`);
    for (const [key, [first]] of groupBy(missing, keyOf)) policies.set(key, await this.#policyFor(first));
    const drafts = missing.map((metric) => ({
      resourceId: metric.resourceId,
      name: metric.sample.name,
      unit: unitSchema.safeParse(metric.sample.unit).data,
      kind: metric.sample.type,
      policyName: policies.get(keyOf(metric)),
      creator: this.caller.creator,
      internal: this.#internal.has(metric.resourceId),
    }));
    await insertMetrics(this.tx, drafts);
  }

  #among(column: "id" | "name" | "resource_id", list: string[]) {
    return isAmong(this.core.database.dialect, raw(column), list);
  }

  /** The claimed types that exist or that Orzo can make, but for the generic one. */
  async #lockTypes(claims: readonly Claim[]): Promise<Map<string, ResourceType>> {
    const wanted = new Map(claims.map(({ type, definitions }) => [type, definitions.types.get(type)]));
    wanted.delete(GENERIC_TYPE);
    const types = new Map<string, ResourceType>();
    if (wanted.size === 0) return types;
    const select = sql`SELECT name, attributes FROM resource_type WHERE ${this.#among("name", [...wanted.keys()])}`;
    await lockRows(this.tx, this.core.database.dialect, select, "use");
    for (const { name, attributes } of await this.tx.$queryRaw<{ name: string; attributes: string }[]>(select)) {
      types.set(name, { name, attributes: JSON.parse(attributes) });
    }
    for (const [name, definition] of wanted) {
      if (!definition || types.has(name)) continue;
      const type = resourceTypeSchema.parse(definition);
      await this.tx.resourceType.create({ data: { name, attributes: JSON.stringify(type.attributes) } });
      types.set(name, type);
    }
    return types;
  }

  /** A policy that can't be had costs no sample: the metric gets another, and can be moved later. */
  async #policyFor({ sample, policy, claim: { definitions } }: WantedMetric): Promise<string> {
    const isThere = async (name: string) => {
      if ((await policiesByName(this.tx, [name])).size > 0) return true;
      const definition = definitions.policies.get(name);
      if (!definition) return false;
      try {
        await insertPolicy(this.core, this.tx, definition);
        return true;
      } catch (error) {
        if (error instanceof OrzoError && error.kind === "invalid") return false;
        throw error;
      }
    };
    if (policy !== undefined) {
      if (await isThere(policy)) return policy;
      this.stage.refuse("its archive policy does not exist", `${sample.name} was to have ${policy}, and got another`);
    }
    const rule = ruleMatcher(await this.tx.archivePolicyRule.findMany())(sample.name);
    if (rule) return rule.policyName;
    if (await isThere(definitions.defaultPolicy)) return definitions.defaultPolicy;
    await isThere(DEFAULT_POLICY);
    return DEFAULT_POLICY;
  }
}
