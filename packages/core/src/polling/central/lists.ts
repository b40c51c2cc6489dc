import { z } from "zod";
import { OrzoError } from "../../base/index.ts";
import { describeUrl, parseHttpUrl } from "../../net/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import { disable } from "../pollster.ts";
import type { Collection } from "./collections.ts";

export const MAX_PAGES = 10_000;
/** For a service that sends a whole list as one page, as Neutron does by default. */
export const MAX_PAGE_BYTES = 256 * 2 ** 20;

const itemsSchema = z.array(z.looseObject({ id: z.string() }));
const linksSchema = z.array(z.object({ rel: z.string(), href: z.string() })).optional();

export type Item = z.output<typeof itemsSchema>[number];

/** Disables the caller if the catalog has none. */
export async function endpointsOf(session: OpenStackSession, service: string): Promise<string[]> {
  const endpoints = await session.endpoints(service);
  return endpoints.length > 0 ? endpoints : disable(`Keystone's catalog has no ${service} endpoint`);
}

/** What `path` is relative to. Some catalogs name the API's version, and some leave it to the client. */
export function baseFor(endpoint: string, path: string): string {
  const [base, version] = [endpoint.replace(/\/*$/, "/"), /^v[\d.]+\//.exec(path)?.[0]];
  return version && base.endsWith(`/${version}`) ? base.slice(0, -version.length) : base;
}

export async function listAll(session: OpenStackSession, collection: Collection, signal: AbortSignal): Promise<Item[]> {
  const { service, path, query = "", key, headers } = collection;
  const [endpoint] = await endpointsOf(session, service);
  const url = parseHttpUrl(baseFor(endpoint, path) + path);
  url.search = query;

  const pageSchema = z
    .looseObject({ [key]: itemsSchema, [`${key}_links`]: linksSchema, next: z.string().optional() })
    .transform((page) => {
      const links = page[`${key}_links`] as z.output<typeof linksSchema>;
      const next = (page.next as string | undefined) ?? links?.find(({ rel }) => rel === "next")?.href;
      return { items: page[key] as Item[], next };
    });

  const pages: Item[][] = [];
  while (pages.length < MAX_PAGES) {
    const { items, next } = await session.getJson(url, pageSchema, { headers, signal, maxBytes: MAX_PAGE_BYTES });
    pages.push(items);
    if (!next || items.length === 0) return pages.flat();
    // A link names the service's public address, which need not be the one in use.
    url.search = parseHttpUrl(next, url).search;
  }
  throw new OrzoError("unavailable", `${describeUrl(url)} has more than ${MAX_PAGES} pages`);
}
