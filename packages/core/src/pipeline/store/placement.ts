// What samples and events say of resources and metrics. Nothing here reads or writes the indexer.
import { type Flow, type Micros, messageOf } from "../../base/index.ts";
import { isStorable } from "../../indexer/index.ts";
import { MAX_NAME_LENGTH } from "../../indexer/text.ts";
import { describeEvent, type Event } from "../event.ts";
import type { Batch } from "../intake.ts";
import { describeSample, type Sample } from "../sample.ts";
import type { EventRule, MeterRule, ResourceDefinitions } from "./definitions.ts";
import type { StoreTarget } from "./targets.ts";

/** What one sample or event says of its resource. */
export interface Claim {
  originalId: string;
  type: string;
  at: Micros;
  origin: "level" | "delta" | EventRule["action"];
  userId?: string;
  projectId?: string;
  /** Only those that have a value, and not yet checked against the type. */
  attributes: Record<string, unknown>;
  ordered: boolean;
  definitions: ResourceDefinitions;
}

export interface PlacedSample {
  sample: Sample;
  claim: Claim;
  /** For its metric, if that is new. Unset: the rules choose. */
  policy: string | undefined;
}

export interface Placements {
  samples: PlacedSample[];
  /** Samples that say the same at the same time share one. */
  claims: Claim[];
  /** Of the claims, those that events made. */
  events: Map<Event, Claim>;
}

export const UPDATES_STAGE = "resource updates";
export const DOES_NOT_FIT = "an attribute does not fit its type";

const fits = (text: string): boolean => text.length <= MAX_NAME_LENGTH && isStorable(text);
const ownerOf = (id: unknown): string | undefined => (typeof id === "string" && id !== "" && fits(id) ? id : undefined);

/** As Ceilometer spells an id for Gnocchi, which takes no slash. */
const originalIdOf = (id: string): string => id.replaceAll("/", "_");

function attributesOf(sample: Sample, rule: MeterRule, flow: Flow): Claim["attributes"] {
  const attributes: Claim["attributes"] = {};
  for (const [name, valueIn] of rule.attributes) {
    try {
      const value = valueIn(sample);
      if (value !== null && value !== undefined) attributes[name] = value;
    } catch (error) {
      flow.stage(UPDATES_STAGE).refuse(DOES_NOT_FIT, `${sample.resource_id}: ${name}: ${messageOf(error)}`);
    }
  }
  return attributes;
}

function claimOfEvent(event: Event, rule: EventRule, definitions: ResourceDefinitions): Claim | undefined {
  const values = new Map(event.traits.map(({ name, value }) => [name, value]));
  const present = Object.entries(rule.traits).filter(([, trait]) => values.has(trait));
  const { id, user_id, project_id, ...attributes } = Object.fromEntries(
    present.map(([name, trait]) => [name, values.get(trait)]),
  );
  if (id === undefined || id === "") return undefined;
  const owners = { userId: ownerOf(user_id), projectId: ownerOf(project_id) };
  const claim = { originalId: originalIdOf(String(id)), type: rule.type, at: event.generated, origin: rule.action };
  // A deletion says only when the resource ended, so what is measured just before it starts no revision.
  return { ...claim, ...owners, attributes: rule.action === "delete" ? {} : attributes, ordered: false, definitions };
}

/** Counts in `stageName` what it leaves out. */
export async function place(batch: Batch, target: StoreTarget, flow: Flow, stageName: string): Promise<Placements> {
  const stage = flow.stage(stageName);
  const definitions = target.definitions();
  const filtered = await target.filteredProjects();
  const placements: Placements = { samples: [], claims: [], events: new Map() };
  const lastOf = new Map<string, { sample: Sample; rule: MeterRule; claim: Claim }>();

  for (const sample of batch.samples) {
    const rule = definitions.ofMeter(sample.name);
    const isOwnAccount = rule.type === "swift_account" && filtered.includes(sample.resource_id);
    if (isOwnAccount || filtered.includes(sample.project_id ?? "")) {
      stage.skip("of the project that filter_project names", describeSample(sample));
    } else if (sample.name.includes("/") || !fits(sample.name)) {
      stage.refuse("the meter's name has a slash or is too long", describeSample(sample));
    } else {
      const last = lastOf.get(sample.resource_id);
      const claim: Claim =
        last?.rule.attributes === rule.attributes && saysTheSame(last.sample, sample)
          ? last.claim
          : {
              originalId: originalIdOf(sample.resource_id),
              type: rule.type,
              at: sample.timestamp,
              origin: sample.type === "delta" ? "delta" : "level",
              userId: ownerOf(sample.user_id),
              projectId: ownerOf(sample.project_id),
              attributes: attributesOf(sample, rule, flow),
              ordered: rule.ordered,
              definitions,
            };
      if (claim !== last?.claim) {
        lastOf.set(sample.resource_id, { sample, rule, claim });
        placements.claims.push(claim);
      }
      placements.samples.push({ sample, claim, policy: rule.ordered ? rule.policy : (target.policy ?? rule.policy) });
    }
  }

  for (const event of batch.events) {
    const rule = definitions.ofEvent(event.event_type);
    const claim = rule && claimOfEvent(event, rule, definitions);
    if (!rule) stage.skip("the event concerns no resource", describeEvent(event));
    else if (!claim)
      stage.refuse("the event does not name its resource", `${describeEvent(event)} has no ${rule.traits.id}`);
    else {
      placements.claims.push(claim);
      placements.events.set(event, claim);
    }
  }
  return placements;
}

const saysTheSame = (a: Sample, b: Sample): boolean =>
  a.resource_metadata === b.resource_metadata &&
  a.timestamp === b.timestamp &&
  a.user_id === b.user_id &&
  a.project_id === b.project_id &&
  (a.type === "delta") === (b.type === "delta");
