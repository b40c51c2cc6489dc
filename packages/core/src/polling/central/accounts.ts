// What the pollsters of object stores share.
import type { Sample } from "../../pipeline/index.ts";
import type { Poll } from "../pollster.ts";

/** A project from the `tenant` discovery, or a project's id among a source's resources. */
export type Tenant = string | { id: string };

export interface AccountReading {
  name: string;
  unit: string;
  volume: number;
  /** Unset: it is of the whole account. */
  container?: string;
}

/** `read` gives nothing for a project that has no account. */
export function pollAccounts(
  poll: Poll<Tenant>,
  read: (projectId: string) => Promise<AccountReading[] | undefined>,
): Promise<Sample[]> {
  return poll.each(async (tenant) => {
    const id = typeof tenant === "string" ? tenant : tenant.id;
    // A source's resources are for all of its pollsters, and a URL may hold a password.
    if (typeof id !== "string" || id.includes("://")) return [];
    const readings = await read(id);
    if (!readings) poll.skip("the project has no account", id);
    const timestamp = poll.clock();
    return (readings ?? []).map(({ container, ...reading }) => ({
      ...reading,
      type: "gauge",
      user_id: null,
      project_id: id,
      resource_id: container === undefined ? id : `${id}/${container}`,
      timestamp,
      resource_metadata: {},
      source: "openstack",
    }));
  });
}
