import { counted, describeTime, SECOND } from "@orzo/core";
import { listNodes, type NodeStatus } from "@orzo/core/cluster";
import { type StoreStatus, storeStatus } from "@orzo/core/measures";
import { Command } from "commander";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { describeBytes } from "./report.ts";
import { operator, withSite } from "./site.ts";

function describeNode({ id, roles, version, alive, leases, startedAt, heartbeatAt }: NodeStatus): string {
  const state = alive ? `up since ${describeTime(startedAt)}` : `SILENT since ${describeTime(heartbeatAt)}`;
  return `  ${id}  ${version}  ${roles.join(",")}  ${counted(leases.length, "lease")}  ${state}`;
}

function describe({ backlog, blocks, damage, processors }: StoreStatus, nodes: NodeStatus[], now: number): string[] {
  const age =
    backlog.oldestAt === null ? "" : `, the oldest from ${Math.round((now - backlog.oldestAt) / SECOND)} s ago`;
  return [
    `Backlog:  ${counted(backlog.measures, "measure")} in ${counted(backlog.objects, "commit")}${age}`,
    `Blocks:   ${blocks.count.toLocaleString("en")}, ${describeBytes(blocks.bytes)}`,
    `Damage:   ${damage.length === 0 ? "none known" : counted(damage.length, "object")}`,
    ...damage.map(({ objectName, reason }) => `  ${objectName}: ${reason}`),
    `Nodes:    ${nodes.filter((node) => node.alive).length} running${processors.length === 0 ? ", none with metricd" : ""}`,
    ...nodes.map(describeNode),
  ];
}

const status = (options: SettingOptions & { json?: boolean }) =>
  withSite(settingsFrom(options), async (core) => {
    const [store, nodes] = [await storeStatus(core, operator), await listNodes(core, operator)];
    console.log(
      options.json ? JSON.stringify({ ...store, nodes }, null, 2) : describe(store, nodes, core.clock()).join("\n"),
    );
  });

export const statusCommand = withSettingOptions(
  new Command("status")
    .description("show the backlog, the stored blocks, known damage and the nodes")
    .option("--json", "print JSON"),
).action(status);
