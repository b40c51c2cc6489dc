// Which metric each of a file's series goes to.
import { type Caller, entryOf, groupBy, mayWrite, messageOf, OrzoError, parseInput } from "../base/index.ts";
import type { Core } from "../core.ts";
import {
  type ArchivePolicy,
  canonicalUuid,
  displayNameOf,
  getMetric,
  getPolicy,
  getResource,
  type ListedMetric,
  listMetrics,
  listResources,
  type MetricRef,
  type Resource,
  resourceIdFor,
  shortText,
  type WantedMetric,
  winningRule,
} from "../indexer/index.ts";
import { wantedMetricSchema } from "../indexer/metrics/schemas.ts";
import { type FileSeries, labelOf } from "./collector.ts";
import type { SeriesName } from "./columns.ts";
import { type Fault, type Findings, listed, quoted } from "./findings.ts";
import type { ImportOptions } from "./schemas.ts";

export interface Destination {
  ref: MetricRef;
  name: string;
  resource: string | null;
  policy: ArchivePolicy;
  /** One of these two is set. */
  metric?: ListedMetric;
  wanted?: WantedMetric;
  series: FileSeries[];
}

const MAX_CHOICES = 50;

const folded = (name: string) => name.trim().normalize().toLowerCase();

async function unlessMissing<Found>(lookup: Promise<Found>): Promise<Found | undefined> {
  try {
    return await lookup;
  } catch (error) {
    if (error instanceof OrzoError && error.kind === "not-found") return undefined;
    throw error;
  }
}

/** By its UUID, by the id that it was created with, or by its name if no other has that. */
export async function findResource(core: Core, caller: Caller, text: string): Promise<Resource> {
  const value = parseInput(shortText, text);
  const id = value.includes("/") ? undefined : resourceIdFor(value, caller.creator);
  const own = id && (await unlessMissing(getResource(core, caller, { id })));
  if (own) return own;
  for (const field of ["originalId", "displayName"]) {
    const [found, another] = await listResources(core, caller, { filter: { op: "=", field, value }, limit: 2 });
    if (another) throw new OrzoError("invalid", `Several resources are called ${quoted(text)}; give the UUID of one`);
    if (found) return found;
  }
  throw new OrzoError("not-found", `There is no resource ${quoted(text)}`);
}

class Finder {
  readonly #resources = new Map<string, Promise<Resource>>();
  /** By the id of their resource. */
  readonly #metrics = new Map<string, Promise<Map<string, ListedMetric[]>>>();

  constructor(
    private readonly core: Core,
    private readonly caller: Caller,
    private readonly options: ImportOptions,
    private readonly namesInFile: Set<string>,
  ) {}

  /** An id comes first. An export from another site has ids that are unknown here, and is found by its names. */
  async find(named: SeriesName): Promise<Omit<Destination, "series"> | Fault> {
    const { core, caller } = this;
    const { id, resource: owner, name } = this.#withOptions(named);
    if ((id + owner + name).includes("\ufffd")) {
      return {
        message: `${quoted(labelOf(named))} is not in the encoding that the file was read in`,
        option: "encoding",
      };
    }
    const byId = id && (await unlessMissing(getMetric(core, caller, { id })));
    if (byId) return this.#existing(byId);
    if (id && !(owner && name)) return { message: `There is no metric ${quoted(id)}` };
    if (!name) return { message: "The file does not say which metric these measures are of", option: "metric" };
    if (!owner) return { message: `The file does not say which resource has ${quoted(name)}`, option: "resource" };

    const resource = await entryOf(this.#resources, owner, () => findResource(core, caller, owner));
    const byName = await this.#metricOn(resource.id, name);
    return byName ? this.#existing(byName) : this.#missing(resource, { ...named, name });
  }

  /** A name that differs only in case or in how accents are composed will do, unless it could be another's. */
  async #metricOn(resourceId: string, name: string): Promise<ListedMetric | undefined> {
    const all = await entryOf(this.#metrics, resourceId, async () => {
      const metrics = await listMetrics(this.core, this.caller, { resourceId, internal: true });
      return groupBy(metrics, (metric) => folded(metric.name ?? ""));
    });
    const alike = all.get(folded(name)) ?? [];
    const isOnly = alike.length === 1 && !this.namesInFile.has(alike[0].name ?? "");
    return isOnly ? alike[0] : alike.find((metric) => metric.name === name);
  }

  #withOptions(named: SeriesName): Pick<SeriesName, "id" | "resource" | "name"> {
    const { metric, resource = named.resource } = this.options;
    if (metric === undefined) return { ...named, resource, id: this.options.resource && named.name ? "" : named.id };
    const id = canonicalUuid(metric);
    return id ? { id, resource: "", name: "" } : { id: "", resource, name: metric };
  }

  #existing(metric: ListedMetric) {
    const { id, name, resource, creator, policy } = metric;
    if (!mayWrite(this.caller, creator)) return { message: `You may not add measures to ${quoted(name ?? id)}` };
    return {
      ref: { id },
      name: name ?? id,
      resource: resource && (resource.displayName || resource.originalId),
      policy,
      metric,
    };
  }

  async #missing({ id: resourceId, attributes, originalId, creator }: Resource, { name, unit, policy }: SeriesName) {
    const { core, caller } = this;
    const resource = displayNameOf(attributes) || originalId;
    if (!mayWrite(caller, creator))
      return { message: `${quoted(resource)} has no metric ${quoted(name)}, and you may not add one` };
    if (!this.options.unknownMetrics) {
      const choices = [{ value: "create", label: "create the metrics that are missing" }];
      return {
        message: `${quoted(resource)} has no metric ${quoted(name)}`,
        option: "unknownMetrics" as const,
        choices,
      };
    }
    const wanted = parseInput(wantedMetricSchema, {
      resourceId,
      name,
      unit: unit || undefined,
      policyName: policy || undefined,
    });
    const policyName = policy || (await winningRule(core, caller, name))?.policyName;
    if (!policyName) return { message: `No archive policy rule matches ${quoted(name)}` };
    return { ref: { resourceId, name }, name, resource, policy: await getPolicy(core, caller, policyName), wanted };
  }
}

/** An option must not pour what the file tells apart into one metric. */
function mixingOf(series: FileSeries[], { metric, resource }: ImportOptions): Fault | undefined {
  if (metric !== undefined && series.length > 1) {
    const labels = series.map(({ named }) => labelOf(named));
    const choices = labels.slice(0, MAX_CHOICES).map((label) => ({ value: label, label }));
    return { message: `The file has ${series.length} series, and one metric takes only one`, option: "only", choices };
  }
  const owners = [...new Set(series.map(({ named }) => named.resource).filter(Boolean))];
  if (resource === undefined || owners.length < 2) return undefined;
  return { message: `The file names its own resources, ${listed(owners)}, so it can't go to one` };
}

const isAboutInput = (error: unknown) =>
  error instanceof OrzoError && ["invalid", "not-found", "forbidden"].includes(error.kind);

/** Series that have none are left out, each with a problem. */
export async function findDestinations(
  core: Core,
  caller: Caller,
  all: FileSeries[],
  options: ImportOptions,
  findings: Findings,
): Promise<Destination[]> {
  const mixing = mixingOf(all, options);
  if (mixing) findings.add(null, mixing);
  const finder = new Finder(core, caller, options, new Set(all.map(({ named }) => named.name)));
  const destinations = new Map<string, Destination>();
  const namesOthers = {
    metric: all.some(({ named }) => named.id || named.name),
    resource: all.some(({ named }) => named.resource),
  };
  const said = new Set<string>();
  for (const series of mixing ? [] : all) {
    if (findings.isFull) break;
    const found = await finder.find(series.named).catch((error): Fault => {
      if (isAboutInput(error)) return { message: messageOf(error) };
      throw error;
    });
    if ("ref" in found) {
      entryOf(destinations, JSON.stringify(found.ref), () => ({ ...found, series: [] })).series.push(series);
    } else if ((found.option === "metric" || found.option === "resource") && namesOthers[found.option]) {
      // Without points, the row has a problem already.
      if (series.times.length > 0) findings.add(series.line, { message: `The row names no ${found.option}` });
    } else if (!said.has(found.option ?? found.message)) {
      said.add(found.option ?? found.message);
      findings.add(found.option === "metric" || found.option === "resource" ? null : series.line, found);
    }
  }
  return [...destinations.values()];
}
