import { z } from "zod";
import { OrzoError } from "../../base/index.ts";
import { describeUrl, parseHttpUrl } from "../../net/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import { disable } from "../pollster.ts";

export const MAX_PAGES = 10_000;
/** For a service that sends a whole list as one page, as Neutron does by default. */
export const MAX_PAGE_BYTES = 256 * 2 ** 20;

/** A collection of one of OpenStack's APIs. */
export interface List {
  /** The type of service in the catalog. */
  service: string;
  /** From the catalog's URL. */
  path: string;
  query?: string;
  /** The key of the items in each page. The next page is in `next` for Glance, and else among `KEY_links`. */
  key: string;
  headers?: Record<string, string>;
}

const itemsSchema = z.array(z.looseObject({ id: z.string() }));
const linksSchema = z.array(z.object({ rel: z.string(), href: z.string() })).optional();

export type Item = z.output<typeof itemsSchema>[number];

/** The first that the catalog lists. Disables the caller if there is none. */
export async function endpointOf(session: OpenStackSession, service: string): Promise<string> {
  const [endpoint] = await session.endpoints(service);
  return endpoint ?? disable(`the catalog has no endpoint of the type ${service}`);
}

export async function listAll(session: OpenStackSession, list: List, signal: AbortSignal): Promise<Item[]> {
  const { service, path, query = "", key, headers } = list;
  const endpoint = (await endpointOf(session, service)).replace(/\/*$/, "/");
  // Some catalogs name the version, and some leave it to the client.
  const version = /^v[\d.]+\//.exec(path)?.[0];
  const url = parseHttpUrl(
    endpoint + (version && endpoint.endsWith(`/${version}`) ? path.slice(version.length) : path),
  );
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
