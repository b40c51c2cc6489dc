// Orzo's own state in Prometheus's text format.
import { type Caller, type Core, SECOND } from "@orzo/core";
import { listNodes } from "@orzo/core/cluster";
import { storeStatus } from "@orzo/core/measures";
import { OPERATIONS } from "@orzo/core/storage";

export const EXPOSITION_TYPE = "text/plain; version=0.0.4; charset=utf-8";

type Sample = [value: number, labels?: Record<string, string>];

const escaped = (text: string) => text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");

function family(name: string, help: string, samples: Sample[]): string {
  const lines = samples.map(([value, labels = {}]) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
    return `${name}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith("_total") ? "counter" : "gauge"}\n${lines.join("")}`;
}

/** Counters carry the label `node` and cover every live node, since one without the `api` role has no port to scrape. */
export async function exposition(core: Core, caller: Caller): Promise<string> {
  const { backlog, blocks, damage } = await storeStatus(core, caller);
  const nodes = await listNodes(core, caller);
  const live = nodes.filter((node) => node.alive);
  const stages = live.flatMap(({ id, flow }) =>
    flow.map((counts) => ({ ...counts, labels: { node: id, stage: counts.stage } })),
  );
  const operations = live.flatMap(({ id, storage }) =>
    storage.flatMap(({ holds, driver, operations }) =>
      OPERATIONS.map((operation) => ({ ...operations[operation], labels: { node: id, holds, driver, operation } })),
    ),
  );
  const ofOperations = (field: "count" | "failures" | "bytes" | "seconds") =>
    operations.map((one): Sample => [one[field], one.labels]);
  const age = backlog.oldestAt === null ? 0 : (core.clock() - backlog.oldestAt) / SECOND;

  return [
    family("orzo_backlog_measures", "Measures that metricd has yet to fold.", [[backlog.measures]]),
    family("orzo_backlog_age_seconds", "The age of the oldest of them.", [[age]]),
    family("orzo_stored_objects", "Objects in use.", [
      [backlog.objects, { kind: "incoming" }],
      [blocks.count, { kind: "block" }],
    ]),
    family("orzo_stored_bytes", "Their size.", [
      [backlog.bytes, { kind: "incoming" }],
      [blocks.bytes, { kind: "block" }],
    ]),
    family("orzo_damaged_objects", "Objects in which damage was found.", [[damage.length]]),
    family(
      "orzo_node_up",
      "Whether the node's heartbeat is current.",
      nodes.map(({ id, roles, version, alive }) => [Number(alive), { node: id, roles: roles.join(","), version }]),
    ),
    family(
      "orzo_node_leases",
      "Shards whose lease the node has.",
      live.map(({ id, leases }) => [leases.length, { node: id }]),
    ),
    family(
      "orzo_stage_received_total",
      "What a stage took in.",
      stages.map(({ received, labels }) => [received, labels]),
    ),
    family(
      "orzo_stage_passed_total",
      "What it passed on.",
      stages.map(({ passed, labels }) => [passed, labels]),
    ),
    family(
      "orzo_stage_refused_total",
      "What it refused.",
      stages.flatMap(({ refused, labels }) =>
        refused.map(({ count, reason }): Sample => [count, { ...labels, reason }]),
      ),
    ),
    family("orzo_storage_operations_total", "Operations on the storage.", ofOperations("count")),
    family("orzo_storage_failures_total", "Those that failed.", ofOperations("failures")),
    family("orzo_storage_bytes_total", "The bytes that they moved.", ofOperations("bytes")),
    family("orzo_storage_seconds_total", "The time that they took.", ofOperations("seconds")),
  ].join("");
}
