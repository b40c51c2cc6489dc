import { type Core, callerOf } from "@orzo/core";
import { createDashboard, listDashboards, type NewDashboard } from "@orzo/core/dashboards";
import { simulatorCaller } from "./simulator.ts";

const chart = (title: string, type: string, name: string, combine: "sum" | "mean", groupBy: string, filter = "") => ({
  title,
  query: { by: "name" as const, name, resources: { type, filter, groupBy: [groupBy] }, combine },
});

const CLOUD: NewDashboard = {
  name: "The cloud by project",
  charts: [
    chart("CPU use", "instance", "cpu_util", "mean", "project_id"),
    chart("Network traffic sent", "instance_network_interface", "network.outgoing.bytes", "sum", "project_id"),
    chart("vCPUs allocated", "instance", "vcpus", "sum", "project_id"),
    chart("Memory in use", "instance", "memory.usage", "sum", "project_id"),
    chart("Disk writes", "instance_disk", "disk.device.write.bytes", "sum", "project_id"),
    chart("Volumes", "volume", "volume.size", "sum", "project_id"),
  ],
};

const IN_STOREFRONT = 'project_id = "storefront"';

const STOREFRONT: NewDashboard = {
  name: "Storefront's servers",
  charts: [
    chart("CPU use by server group", "instance", "cpu_util", "mean", "server_group", IN_STOREFRONT),
    chart("vCPUs by flavor", "instance", "vcpus", "sum", "flavor_name", IN_STOREFRONT),
  ],
};

export async function createDemoDashboards(core: Core): Promise<void> {
  if ((await listDashboards(core, simulatorCaller)).length > 0) return;
  await createDashboard(core, simulatorCaller, CLOUD);
  await createDashboard(core, callerOf("member", "storefront", ["member"]), STOREFRONT);
}
