import { counted, MINUTE, type Micros, SECOND, type StageCounts, someOf } from "../base/index.ts";
import type { NodeStatus } from "../cluster/index.ts";
import type { CoreSettings } from "../core.ts";
import type { StoreStatus } from "../measures/index.ts";

/** "failing" when measures are lost or turned away through Orzo's own state; "degraded" when someone should look. */
export type Level = "healthy" | "degraded" | "failing";

export interface Finding {
  level: Exclude<Level, "healthy">;
  topic: "store" | "damage" | "backlog" | "nodes" | "refusals" | "notifications";
  problem: string;
  advice: string;
}

export interface Evidence {
  now: Micros;
  settings: Pick<CoreSettings, "maxBacklog" | "metricdDelay">;
  /** Or why it could not be read. */
  store: Pick<StoreStatus, "backlog" | "damage"> | string;
  nodes: Pick<NodeStatus, "id" | "alive" | "roles" | "notifications">[];
  stages: StageCounts[];
  hasAlarms?: boolean;
}

/** How long a refusal counts against the site's health. */
const RECENT_MINUTES = 15;

const MAX_NAMED = 3;

function* ofStore({ store, now, settings }: Evidence): Generator<Finding> {
  if (typeof store === "string") {
    yield { level: "failing", topic: "store", problem: "The store cannot be read", advice: store };
    return;
  }
  const { backlog, damage } = store;
  if (damage.length > 0) {
    const problem = `Damage was found in ${counted(damage.length, "stored object")}`;
    yield { level: "failing", topic: "damage", problem, advice: "Run orzo verify to see which measures it touches." };
  }
  const age = now - (backlog.oldestAt ?? now);
  const advice = "See metricd's log. It may need more metricd.workers, or another node.";
  if (backlog.measures >= settings.maxBacklog) {
    yield { level: "failing", topic: "backlog", problem: "The backlog is full, so writes are refused", advice };
  } else if (age > 2 * settings.metricdDelay + 60 * SECOND) {
    const problem = `metricd is behind: a measure has waited for ${counted(Math.floor(age / MINUTE), "minute")}`;
    yield { level: "degraded", topic: "backlog", problem, advice };
  }
}

function* ofNodes({ nodes, hasAlarms }: Evidence): Generator<Finding> {
  const runs = (role: string) => nodes.some(({ alive, roles }) => alive && roles.includes(role));
  if (!runs("metricd")) {
    const advice = "Measures are safe and readable, but the backlog grows until a node with that role starts.";
    yield { level: "degraded", topic: "nodes", problem: "No node runs metricd", advice };
  }
  if (hasAlarms && !runs("alarms")) {
    const advice = "No threshold is evaluated and no callback is sent until a node with the role alarms starts.";
    yield { level: "degraded", topic: "nodes", problem: "No node evaluates alarms", advice };
  }
  const silent = nodes.filter(({ alive }) => !alive).map(({ id }) => id);
  if (silent.length > 0) {
    const advice = "A node that stays silent is forgotten after a day.";
    yield { level: "degraded", topic: "nodes", problem: `No heartbeat from ${someOf(silent, MAX_NAMED)}`, advice };
  }
}

function* ofNotifications({ nodes }: Evidence): Generator<Finding> {
  // Several nodes may have the same problem.
  const causes = new Map<string, string>();
  for (const { brokers, files } of nodes.flatMap(({ alive, notifications }) => (alive && notifications) || [])) {
    for (const { label, problem } of brokers) if (problem) causes.set(`No notifications come from ${label}`, problem);
    for (const { path, error } of files) if (error) causes.set(`The last change to ${path} is not in force`, error);
  }
  for (const [problem, advice] of causes) yield { level: "degraded", topic: "notifications", problem, advice };
}

function* ofRefusals({ stages, now }: Evidence): Generator<Finding> {
  const recent = stages
    .flatMap(({ refused }) => refused)
    .filter(({ at, intended }) => !intended && now - at < RECENT_MINUTES * MINUTE);
  if (recent.length === 0) return;
  const reasons = someOf([...new Set(recent.map(({ reason }) => reason))], MAX_NAMED);
  const problem = `Refused in the last ${RECENT_MINUTES} minutes: ${reasons}`;
  yield { level: "degraded", topic: "refusals", problem, advice: "Each reason has its latest example." };
}

/** The findings come worst first, and the level is the first one's. */
export function judge(evidence: Evidence): { level: Level; findings: Finding[] } {
  const findings = [...ofStore(evidence), ...ofNodes(evidence), ...ofNotifications(evidence), ...ofRefusals(evidence)];
  findings.sort((a, b) => Number(b.level === "failing") - Number(a.level === "failing"));
  return { level: findings[0]?.level ?? "healthy", findings };
}
