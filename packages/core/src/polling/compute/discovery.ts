import { entryOf, messageOf } from "../../base/index.ts";
import type { OpenStackSession } from "../../openstack/index.ts";
import { listAll } from "../central/lists.ts";
import { unlessAborted } from "../poll.ts";
import { Disabled, type Discovery, type Round } from "../pollster.ts";
import { type Instance, parseDomain } from "./instance.ts";
import type { Virsh } from "./virsh.ts";

const FLAVORS = { service: "compute", path: "flavors", query: "is_public=None", key: "flavors" };
/** A Nova that does not answer must not cost the poll of the hypervisor. */
const PATIENCE_MILLIS = 5000;

/** Finds the domains that Nova made on this hypervisor. */
export class InstanceDiscovery implements Discovery<Instance> {
  readonly name = "local_instances";
  readonly group = null;
  /** By name. A flavor that is deleted keeps its id here, as its instances do. */
  private readonly flavorIds = new Map<string, string>();

  constructor(
    private readonly virsh: Pick<Virsh, "descriptions">,
    private readonly session?: OpenStackSession,
  ) {}

  async discover(round: Round): Promise<Instance[]> {
    const instances = (await this.virsh.descriptions(round.signal)).flatMap((xml) => {
      const { name, instance } = parseDomain(xml);
      if (!instance) round.skip("the domain has no metadata from Nova", name);
      return instance ?? [];
    });
    const flavors = instances.map(({ flavor }) => flavor).filter(({ id }) => id === null);
    const unknown = flavors.filter(({ name }) => !this.flavorIds.has(name));
    // As in Ceilometer, the name stands in for a flavor that Nova does not have. While Nova is away there is no id,
    // since a wrong one would look like a resize.
    if (unknown.length > 0 && (await this.listFlavors(round)))
      for (const { name } of unknown) entryOf(this.flavorIds, name, () => name);
    for (const flavor of flavors) flavor.id = this.flavorIds.get(flavor.name) ?? null;
    return instances;
  }

  /** Whether what is known is all that there is to know. */
  private async listFlavors({ signal, skip }: Round): Promise<boolean> {
    if (!this.session) return true;
    try {
      const patience = AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MILLIS)]);
      for (const { id, name } of await unlessAborted(patience, listAll(this.session, FLAVORS, patience)))
        this.flavorIds.set(String(name), id);
      return true;
    } catch (error) {
      if (error instanceof Disabled) return true;
      skip("Nova did not give the ids of its flavors", messageOf(error));
      return false;
    }
  }
}
