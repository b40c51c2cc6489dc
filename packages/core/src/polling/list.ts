import { type Caller, groupBy, isAdmin, requirePermission } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { PollsterStatus } from "./agent/report.ts";

/** Of a pollster's states on several agents, the first of these stands for all. */
const BY_WEIGHT: PollsterStatus["state"][] = ["failing", "ok", "paused", "waiting", "disabled"];

/** The pollsters, plugins and load errors of every live node and remote agent, as of their last heartbeats. */
export async function listPollsters(core: Core, caller: Caller) {
  requirePermission(isAdmin(caller), "see the pollsters");
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const nodes = (await core.roster.list())
    .filter(({ heartbeatAt, timeout }) => core.clock() - heartbeatAt < timeout)
    .sort((a, b) => byName(a.id, b.id));
  const onNodes = <Item>(itemsOf: (node: (typeof nodes)[number]) => readonly Item[] | undefined) =>
    nodes.flatMap((node) => (itemsOf(node) ?? []).map((item) => ({ node: node.id, ...item })));

  const statuses = onNodes(({ polling }) => polling?.pollsters);
  const pollsters = Array.from(
    groupBy(statuses, ({ name }) => name),
    ([name, agents]) => ({
      name,
      state: BY_WEIGHT.find((state) => agents.some((agent) => agent.state === state)) ?? "waiting",
      agents,
    }),
  );
  return {
    pollsters: pollsters.sort((a, b) => byName(a.name, b.name)),
    errors: onNodes(({ polling }) => polling?.errors),
    plugins: onNodes(({ plugins }) => plugins),
    agents: onNodes(({ polling, remote = false }) => {
      if (!polling) return [];
      const { namespaces, groupPrefix, pending, deliveryError } = polling;
      return [{ remote, namespaces, groupPrefix, pending, deliveryError }];
    }),
  };
}
