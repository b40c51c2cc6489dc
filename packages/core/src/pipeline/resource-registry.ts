import { LRUCache } from "lru-cache";
import { type Caller, groupBy, type Stage } from "../base/index.ts";
import type { Core } from "../core.ts";
import {
  assertResource,
  createPolicy,
  ensureMetrics,
  ensureResourceType,
  GENERIC_TYPE,
  listPolicies,
  NameTaken,
  type NewPolicy,
  type NewResourceType,
} from "../indexer/index.ts";
import type { Sample } from "./sample.ts";

/** Where the samples of some meters land. The type and the policy are created at first use. */
export interface ResourceMapping {
  meterPrefix: string;
  /** Its attributes are taken from the sample's metadata of the same names. */
  type: NewResourceType;
  /** For new metrics. Without one, the archive policy rules choose. */
  policy?: NewPolicy;
}

interface Known {
  id: string;
  /** What was last asserted of it. */
  state: string;
  metrics: Set<string>;
}

const UNMAPPED: ResourceMapping = { meterPrefix: "", type: { name: GENERIC_TYPE } };
const MAX_KNOWN_RESOURCES = 200_000;

/** Makes the resources and metrics that samples need. It remembers them, so known samples cost no SQL. */
export class ResourceRegistry {
  readonly #known = new LRUCache<string, Known>({ max: MAX_KNOWN_RESOURCES });
  readonly #stage: Stage;

  /** Of `mappings`, the first that matches a meter counts. */
  constructor(
    private readonly core: Core,
    private readonly caller: Caller,
    private readonly mappings: readonly ResourceMapping[],
  ) {
    this.#stage = core.flow.stage("resource updates");
  }

  /** For the samples of one resource. Returns its id, once it and their metrics exist. */
  async register(samples: readonly Sample[]): Promise<string> {
    const known = await this.#assert(samples.reduce((a, b) => (b.timestamp > a.timestamp ? b : a)));
    const unknown = samples.filter((sample) => !known.metrics.has(sample.name));
    for (const [{ policy }, some] of groupBy(unknown, (sample) => this.#mappingOf(sample))) {
      if (policy) await this.#ensurePolicy(policy);
      const common = { resourceId: known.id, policyName: policy?.name };
      const wanted = some.map(({ name, unit, type }) => ({ ...common, name, unit, kind: type }));
      await ensureMetrics(this.core, this.caller, wanted);
      for (const { name } of some) known.metrics.add(name);
    }
    return known.id;
  }

  /** For when something that was known may have been deleted. */
  forget(originalId: string): void {
    this.#known.delete(originalId);
  }

  #mappingOf(sample: Sample): ResourceMapping {
    return this.mappings.find(({ meterPrefix }) => sample.name.startsWith(meterPrefix)) ?? UNMAPPED;
  }

  async #assert(sample: Sample): Promise<Known> {
    const { type } = this.#mappingOf(sample);
    const assertion = {
      type: type.name,
      userId: sample.user_id,
      projectId: sample.project_id,
      attributes: Object.fromEntries(
        Object.keys(type.attributes ?? {}).map((name) => [name, sample.resource_metadata[name]]),
      ),
    };
    const state = JSON.stringify(assertion);
    const known = this.#known.get(sample.resource_id);
    if (known?.state === state) return known;

    await ensureResourceType(this.core, type);
    const event = { ...assertion, originalId: sample.resource_id, at: sample.timestamp };
    const { id, problems } = await assertResource(this.core, this.caller, event);
    this.#stage.received++;
    if (problems.length === 0) this.#stage.passed++;
    else {
      const example = problems.map(({ attribute, problem }) => `${attribute}: ${problem}`).join("; ");
      this.#stage.refuse("an attribute does not fit its type", `${sample.resource_id}: ${example}`);
    }
    const updated = { id, state, metrics: known?.metrics ?? new Set<string>() };
    this.#known.set(sample.resource_id, updated);
    return updated;
  }

  async #ensurePolicy(policy: NewPolicy): Promise<void> {
    const existing = await listPolicies(this.core, this.caller);
    if (existing.some(({ name }) => name === policy.name)) return;
    await createPolicy(this.core, this.caller, policy).catch((error) => {
      if (!(error instanceof NameTaken)) throw error;
    });
  }
}
