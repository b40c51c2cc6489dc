import type { OpenStackSession } from "../../openstack/index.ts";
import type { Plugin } from "../../plugins/index.ts";
import type { Environment } from "../program.ts";
import { InstanceDiscovery } from "./discovery.ts";
import { LibvirtPollster } from "./libvirt-pollster.ts";
import { Virsh } from "./virsh.ts";

export interface LibvirtOptions {
  uri?: string;
  /** This host, as Nova names it. */
  host: string;
  environment: Environment;
  /** For the ids of flavors. */
  session?: OpenStackSession;
}

export const libvirtPlugin = ({ uri, host, environment, session }: LibvirtOptions): Plugin => ({
  name: "libvirt",
  setup({ disable }) {
    const virsh = new Virsh(uri ?? disable("The setting libvirt.uri is not set"), environment);
    return { pollsters: [new LibvirtPollster(virsh, host)], discoveries: [new InstanceDiscovery(virsh, session)] };
  },
});
