import { z } from "zod";
import { OrzoError } from "../../base/index.ts";
import { describeReply, describeUrl, parseHttpUrl } from "../../net/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import type { Poll, Pollster } from "../pollster.ts";
import { type AccountReading, pollAccounts, type Tenant } from "./accounts.ts";
import { endpointsOf, MAX_PAGES } from "./lists.ts";

export interface SwiftOptions {
  serviceType: string;
  resellerPrefix: string;
}

const ACCOUNT_METERS = [
  { name: "storage.objects", unit: "object", header: "x-account-object-count" },
  { name: "storage.objects.size", unit: "B", header: "x-account-bytes-used" },
  { name: "storage.objects.containers", unit: "container", header: "x-account-container-count" },
];

const CONTAINER_METERS = [
  { name: "storage.containers.objects", unit: "object", field: "count" },
  { name: "storage.containers.objects.size", unit: "B", field: "bytes" },
] as const;

const containersSchema = z.array(z.object({ name: z.string(), count: z.number(), bytes: z.number() }));

/** A cluster may cut its pages at any size, so only an empty one is the last. */
async function readContainers(session: OpenStackSession, account: URL, signal: AbortSignal): Promise<AccountReading[]> {
  const pages: z.output<typeof containersSchema>[] = [];
  for (let marker = ""; pages.length < MAX_PAGES; ) {
    const url = new URL(`?format=json&marker=${encodeURIComponent(marker)}`, account);
    const page = await session.getJson(url, containersSchema, { signal });
    if (page.length === 0) {
      return pages
        .flat()
        .flatMap((one) =>
          CONTAINER_METERS.map(({ name, unit, field }) => ({ name, unit, volume: one[field], container: one.name })),
        );
    }
    pages.push(page);
    marker = page[page.length - 1].name;
  }
  throw new OrzoError("unavailable", `${describeUrl(account)} has more than ${MAX_PAGES} pages of containers`);
}

async function readAccount(session: OpenStackSession, account: URL, { signal, wants, skip }: Poll<Tenant>) {
  const reply = await session.get(account, { method: "HEAD", signal });
  if (reply.status === 404) return undefined;
  if (reply.status === 403) {
    // The RADOS Gateway answers so for an account that was never used, so it need not be a failure.
    skip("the account is forbidden: it does not exist, or Orzo's user is no reseller admin", describeUrl(account));
    return [];
  }
  if (reply.status >= 300) throw new OrzoError("unavailable", describeReply(reply));
  const totals = ACCOUNT_METERS.map(({ name, unit, header }) => {
    const volume = Number(reply.headers[header]);
    if (!Number.isFinite(volume)) throw new OrzoError("unavailable", `${describeUrl(account)} gave no ${header}`);
    return { name, unit, volume };
  });
  const lists =
    Number(reply.headers["x-account-container-count"]) > 0 && CONTAINER_METERS.some(({ name }) => wants(name));
  return lists ? [...totals, ...(await readContainers(session, account, signal))] : totals;
}

export const swiftPollster = (session: OpenStackSession, options: SwiftOptions): Pollster<Tenant> => ({
  name: "swift",
  meters: [...ACCOUNT_METERS, ...CONTAINER_METERS].map(({ name }) => name),
  discovery: "tenant",

  async poll(poll) {
    const [endpoint] = await endpointsOf(session, options.serviceType);
    // The catalog's URL ends in the account of Orzo's own project.
    const root = endpoint.replace(/(\/v1(\/[^/]*)?)?\/*$/, "");
    return pollAccounts(poll, (project) => {
      const account = parseHttpUrl(`${root}/v1/${encodeURIComponent(options.resellerPrefix + project)}`);
      return readAccount(session, account, poll);
    });
  },
});
