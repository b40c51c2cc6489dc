// gnocchi_resources.yaml: which resource type and archive policy a meter has, and which events concern a resource.

import { z } from "zod";
import { memoized, OrzoError, parseTimespan } from "../../base/index.ts";
import type { Dict } from "../../expression/index.ts";
import { parseJoinedYaml } from "../../files/index.ts";
import { GENERIC_TYPE, type NewPolicy, type NewResourceType, shortText } from "../../indexer/index.ts";
import { compileGlob } from "../../indexer/policies/matching.ts";
import { newPolicySchema } from "../../indexer/policies/schemas.ts";
import { isAttributeName } from "../../indexer/resources/attributes.ts";
import { fieldSchema, oneOrMany } from "../../jsonpath/fields.ts";
import type { Sample } from "../sample.ts";
import { SHIPPED_RESOURCES } from "./shipped-resources.ts";
import { DEFAULT_POLICY, SHIPPED_POLICIES, SHIPPED_TYPES } from "./shipped-types.ts";

/** Where the samples of a source inside Orzo land, unless the definitions name their meter. They must come in order. */
export interface ResourceMapping {
  meterPrefix: string;
  /** Its attributes are taken from the sample's metadata of the same names. */
  type: NewResourceType;
  /** For new metrics. Without one, the archive policy rules choose. */
  policy?: NewPolicy;
}

export interface MeterRule {
  type: string;
  /** Unset: the archive policy rules choose. */
  policy: string | undefined;
  attributes: readonly (readonly [name: string, valueOf: (sample: Sample) => unknown])[];
  /** Whether its samples come in the order of their times. */
  ordered: boolean;
}

export interface EventRule {
  type: string;
  action: "create" | "delete" | "update";
  /** The trait for `id`, for the owners and for each attribute. */
  traits: Record<string, string>;
}

/** A resource of the type `child` whose `attribute` names a resource of the type `parent` ends with that. */
export interface Link {
  parent: string;
  child: string;
  attribute: string;
}

const MAX_DEFINITIONS = 1000;
const ACTIONS = ["create", "delete", "update"] as const;
const LINK_QUERY = /^\s*\{\s*"(?:=|==|eq)"\s*:\s*\{\s*"([^"]+)"\s*:\s*"%s"\s*\}\s*\}\s*$/;

const timespan = z.unknown().transform((input, context) => {
  const length = parseTimespan(input);
  if (typeof length === "string") context.addIssue(length);
  return Number(length);
});

const policySchema = z
  .object({
    name: shortText,
    back_window: z.coerce.number().optional(),
    aggregation_methods: z.array(z.string()).optional(),
    definition: z.array(
      z.object({
        granularity: timespan.optional(),
        timespan: timespan.optional(),
        points: z.coerce.number().optional(),
      }),
    ),
  })
  .transform(({ back_window, aggregation_methods, ...rest }, context): NewPolicy => {
    const policy = { ...rest, backWindow: back_window, aggregationMethods: aggregation_methods };
    const [issue] = newPolicySchema.safeParse(policy).error?.issues ?? [];
    if (issue) context.addIssue(`${issue.path.join(".")}: ${issue.message}`);
    return policy;
  });

const linkAttribute = z.string().transform((query, context) => {
  const attribute = LINK_QUERY.exec(query)?.[1] ?? "";
  if (!isAttributeName(attribute)) context.addIssue('must have the form {"=": {"attribute": "%s"}}');
  return attribute;
});

const eventTypes = oneOrMany.transform((patterns) => patterns.map(compileGlob)).optional();

const resourceSchema = z
  .object({
    resource_type: shortText.min(1),
    metrics: z.preprocess(
      (given) => (Array.isArray(given) ? Object.fromEntries(given.map((name) => [name, null])) : given),
      z.record(z.string(), z.object({ archive_policy_name: shortText.nullish() }).nullable()),
    ),
    archive_policy: shortText.optional(),
    attributes: z.record(z.string(), fieldSchema).nullish(),
    event_create: eventTypes,
    event_update: eventTypes,
    event_delete: eventTypes,
    event_attributes: z.record(z.string(), z.string()).default({}),
    event_associated_resources: z.record(shortText, linkAttribute).default({}),
  })
  .refine((it) => "id" in it.event_attributes || !ACTIONS.some((action) => it[`event_${action}`]), {
    path: ["event_attributes"],
    error: "must name the trait that holds the id",
  });

const fileSchema = z.object({
  archive_policy_default: shortText.default(DEFAULT_POLICY),
  archive_policies: z.array(policySchema).max(MAX_DEFINITIONS).nullish(),
  resources: z.array(resourceSchema).max(MAX_DEFINITIONS),
});

const UNMAPPED: MeterRule = { type: GENERIC_TYPE, policy: undefined, attributes: [], ordered: false };

const ruleOfMapping = ({ type, policy }: ResourceMapping): MeterRule => ({
  type: type.name,
  policy: policy?.name,
  attributes: Object.keys(type.attributes ?? {}).map((name) => [name, (sample) => sample.resource_metadata[name]]),
  ordered: true,
});

type Spec = z.output<typeof fileSchema>;

function meterRulesOf({ resources, archive_policy_default }: Spec): [string, MeterRule][] {
  return resources.flatMap(({ resource_type: type, metrics, archive_policy, ...resource }) => {
    const attributes: MeterRule["attributes"] = Object.entries(resource.attributes ?? {}).map(([name, field]) => [
      name,
      (sample) => field.first(sample as unknown as Dict),
    ]);
    return Object.entries(metrics).map(([name, metric]): [string, MeterRule] => {
      const policy = archive_policy ?? metric?.archive_policy_name ?? archive_policy_default;
      return [name, { type, policy, attributes, ordered: false }];
    });
  });
}

export class ResourceDefinitions {
  readonly defaultPolicy: string;
  /** What to make at first use, by name. */
  readonly policies: ReadonlyMap<string, NewPolicy>;
  readonly types: ReadonlyMap<string, NewResourceType>;
  readonly links: readonly Link[];
  /** A meter's own entry, or else the first pattern that matches it. */
  readonly ofMeter: (name: string) => MeterRule;
  readonly ofEvent: (eventType: string) => EventRule | undefined;

  private constructor(spec: Spec, mappings: readonly ResourceMapping[]) {
    this.defaultPolicy = spec.archive_policy_default;
    const policies = [
      ...SHIPPED_POLICIES,
      ...mappings.flatMap(({ policy }) => policy ?? []),
      ...(spec.archive_policies ?? []),
    ];
    this.policies = new Map(policies.map((policy) => [policy.name, policy]));
    this.types = new Map([...mappings.map(({ type }) => [type.name, type] as const), ...SHIPPED_TYPES]);
    this.links = spec.resources.flatMap(({ resource_type: parent, event_associated_resources }) =>
      Object.entries(event_associated_resources).map(([child, attribute]) => ({ parent, child, attribute })),
    );

    const rules = meterRulesOf(spec);
    const named = new Map(rules);
    const patterns = rules
      .filter(([name]) => name.includes("*"))
      .map(([name, rule]) => ({ glob: compileGlob(name), rule }));
    const mapped = mappings.map((mapping) => ({ ...mapping, rule: ruleOfMapping(mapping) }));
    this.ofMeter = memoized(
      (name) =>
        named.get(name) ??
        (patterns.find(({ glob }) => glob.matches(name)) ?? mapped.find((it) => name.startsWith(it.meterPrefix)))
          ?.rule ??
        UNMAPPED,
    );
    this.ofEvent = memoized((eventType) => {
      for (const resource of spec.resources) {
        const action = ACTIONS.find((it) => resource[`event_${it}`]?.some((glob) => glob.matches(eventType)));
        if (action) return { type: resource.resource_type, action, traits: resource.event_attributes };
      }
      return undefined;
    });
  }

  static shipped(mappings: readonly ResourceMapping[]): ResourceDefinitions {
    return new ResourceDefinitions(fileSchema.parse({ resources: SHIPPED_RESOURCES }), mappings);
  }

  /** Throws `invalid`, with the line and the cause. */
  static parse(text: string, name: string, mappings: readonly ResourceMapping[]): ResourceDefinitions {
    const document = parseJoinedYaml(text, name);
    if (!document) throw new OrzoError("invalid", `${name}, line 1: resources: is required`);
    return new ResourceDefinitions(document.parse(fileSchema), mappings);
  }
}
