// What a running Gnocchi holds, but for its measures. Its lists may change while they are read.
import { z } from "zod";
import { errorOfIssue, groupBy, OrzoError, slices } from "../../base/index.ts";
import type { ResourceType } from "../../indexer/index.ts";
import { describeUrl } from "../../net/index.ts";
import { type RequestOptions, Requests, Unanswered } from "./requests.ts";
import {
  listedResourceSchema,
  metricSchema,
  policySchema,
  revisionSchema,
  ruleSchema,
  statusSchema,
  type TheirMetric,
  type TheirRevision,
  typeSchema,
} from "./wire.ts";

/** Gnocchi's default `max_limit`. With a lower one, it gives shorter pages. */
const PAGE = 1000;

/** How many resources' histories are held at once. */
const RESOURCES_PER_SEARCH = 250;

const MAX_RESTARTS = 5;

/** Gnocchi links from each full page, and only that link has the number of the page's last revision. */
const LINK_IS_MISSING = "A full page of history has no Link header; if a proxy before Gnocchi drops it, let it through";

export type ListedResource = z.output<typeof listedResourceSchema>;

export interface TheirResource {
  id: string;
  type: ResourceType;
  /** Oldest first. */
  revisions: TheirRevision[];
}

/** Gnocchi refuses a marker whose row has been deleted. */
const isStaleMarker = (error: unknown): boolean => error instanceof Unanswered && error.status === 400;

/** Of revisions that start together the last stands, and one that was read while it was current counts once. */
function inOrder(revisions: TheirRevision[]): TheirRevision[] {
  const endOf = (revision: TheirRevision) => revision.revision_end ?? Number.MAX_SAFE_INTEGER;
  const sorted = revisions.toSorted((a, b) => a.revision_start - b.revision_start || endOf(a) - endOf(b));
  return sorted.filter((revision, at) => revision.revision_start !== sorted[at + 1]?.revision_start);
}

export class Gnocchi {
  private constructor(readonly requests: Requests) {}

  /** Throws unless there is a Gnocchi at the address, and it takes the user for an administrator. */
  static async connect(options: RequestOptions): Promise<Gnocchi> {
    const gnocchi = new Gnocchi(new Requests(options));
    try {
      // Anyone else would be shown a part of each list, and no sign that there is more.
      await gnocchi.#read(statusSchema, "status?details=false");
    } catch (error) {
      if (!(error instanceof Unanswered) || (error.status ?? 500) >= 500) throw error;
      throw new OrzoError("invalid", `${error.message}; is this Gnocchi's address? Its port is usually 8041`);
    }
    gnocchi.requests.patient = true;
    return gnocchi;
  }

  async definitions() {
    return {
      policies: (await this.#read(z.array(policySchema), "archive_policy")).value,
      rules: (await this.#read(z.array(ruleSchema), "archive_policy_rule")).value,
      types: (await this.#read(z.array(typeSchema), "resource_type")).value,
    };
  }

  /** The ids of the metrics with measures that Gnocchi's metricd has yet to process. */
  async unprocessed(): Promise<Set<string>> {
    const { value } = await this.#read(statusSchema, "status?details=true");
    return new Set(Object.keys(value.storage.measures_to_process));
  }

  /** By id. A filter stands in for the marker, since it holds even if that resource is deleted. */
  async *resources(): AsyncGenerator<ListedResource[]> {
    for (let filter = {}; ; ) {
      const page = await this.#listResources(filter);
      if (page.length === 0) return;
      yield* slices(page, RESOURCES_PER_SEARCH);
      filter = { ">": { id: page[page.length - 1].id } };
    }
  }

  /** Those that exist. */
  async resourcesAmong(ids: string[]): Promise<ListedResource[]> {
    const found: ListedResource[] = [];
    for (let rest = ids.toSorted(); rest.length > 0; ) {
      const page = await this.#listResources({ in: { id: rest } });
      found.push(...page);
      rest = rest.filter((id) => page.length > 0 && id > page[page.length - 1].id);
    }
    return found;
  }

  /** Asks by type, since `details=true` shuffles a page after its marker's place is settled. */
  async histories(type: ResourceType, ids: string[]): Promise<TheirResource[]> {
    const path = `search/resource/${encodeURIComponent(type.name)}?history=true&sort=id:asc&limit=${PAGE}`;
    let revisions: TheirRevision[] = [];
    for (let after = "", restarts = 0; ; ) {
      try {
        const { value, marker } = await this.#read(z.array(revisionSchema), path + after, { in: { id: ids } });
        revisions.push(...value);
        if (!marker && value.length >= PAGE) throw new OrzoError("invalid", LINK_IS_MISSING);
        if (!marker) break;
        after = `&marker=${encodeURIComponent(marker)}`;
      } catch (error) {
        if (!after || !isStaleMarker(error) || ++restarts > MAX_RESTARTS) throw error;
        [after, revisions] = ["", []];
      }
    }
    return Array.from(
      groupBy(revisions, (revision) => revision.id),
      ([id, its]) => ({ id, type, revisions: inOrder(its) }),
    );
  }

  /** By id, each once. */
  async *metrics(): AsyncGenerator<TheirMetric[]> {
    // The latest ids. If the last has been deleted, the one before it serves as the marker.
    let markers: string[] = [];
    for (let last = ""; ; ) {
      const after = markers.length > 0 ? `&marker=${markers.at(-1)}` : "";
      const path = `metric?sort=id:asc&limit=${PAGE}${after}`;
      const page = await this.#read(z.array(metricSchema), path).catch((error) => {
        if (!after || !isStaleMarker(error)) throw error;
      });
      if (!page) {
        markers.pop();
        continue;
      }
      if (page.value.length === 0) return;
      const fresh = page.value.filter(({ id }) => id > last);
      markers = [...markers, ...page.value.map(({ id }) => id)].slice(-MAX_RESTARTS);
      last = fresh.at(-1)?.id ?? last;
      if (fresh.length > 0) yield fresh;
    }
  }

  async #listResources(filter: object): Promise<ListedResource[]> {
    const path = `search/resource/generic?attrs=id&attrs=type&sort=id:asc&limit=${PAGE}`;
    return (await this.#read(z.array(listedResourceSchema), path, filter)).value;
  }

  async #read<Schema extends z.ZodType>(schema: Schema, path: string, body?: unknown) {
    const { json, marker } = await this.requests.ask(path, body);
    const { data, error } = schema.safeParse(json);
    if (!error) return { value: data, marker };
    const url = describeUrl(new URL(path, this.requests.root));
    throw new Unanswered(200, `${url} did not answer as Gnocchi does (${errorOfIssue(error.issues[0]).message})`);
  }
}
