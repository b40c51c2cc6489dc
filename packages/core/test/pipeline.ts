import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { Sealer } from "../src/access/index.ts";
import { ALL_TIME, MINUTE, SECOND } from "../src/index.ts";
import { getMetric, getResource, installDefaults, resourceHistory, resourceIdFor } from "../src/indexer/index.ts";
import { readMeasures } from "../src/measures/index.ts";
import { Pipeline } from "../src/pipeline/index.ts";
import { hostMappings } from "../src/polling/host/mappings.ts";
import { admin, emptySite, scratchFolder } from "./fixtures.ts";

export const TEN = Date.UTC(2026, 0, 15, 10) * 1000;

/** Minutes after ten o'clock. */
export const at = (minutes) => TEN + minutes * MINUTE;

export const sample = (changes = {}) => ({
  ...{ name: "fan.speed", type: "gauge", unit: "rpm", volume: 1, user_id: null, project_id: null, source: "openstack" },
  ...{ resource_id: "r1", timestamp: TEN, resource_metadata: {}, message_id: randomUUID(), ...changes },
});

export const event = (event_type, generated, traits) => ({
  ...{ message_id: randomUUID(), event_type, generated, raw: {} },
  traits: Object.entries(traits).map(([name, value]) => ({
    name,
    value,
    type: typeof value === "number" ? "int" : "text",
  })),
});

export const idOf = (originalId) => resourceIdFor(originalId, "orzo");

/** A pipeline.yaml with one source and one sink. */
export const oneSink = (publishers, transformers = [], meters = ["*"]) =>
  JSON.stringify(
    { sources: [{ name: "in", meters, sinks: ["out"] }], sinks: [{ name: "out", transformers, publishers }] },
    null,
    1,
  );

export function fileWith(text, name = "pipeline.yaml") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

/** Outside publishers under test://NAME. `behave[NAME]` runs before one takes a batch, and may throw or hang. */
export function testPublishers() {
  const [got, behave] = [{}, {}];
  const create = (url) => ({
    async publish(batch, signal, refuse) {
      const name = new URL(url).hostname;
      await behave[name]?.(batch, signal, refuse);
      got[name] ??= [];
      got[name].push(...batch.samples, ...batch.events);
    },
  });
  return { got, behave, publishers: [{ schemes: ["test", "file"], create }] };
}

/** Two nodes of one process must take turns on SQLite, since one that waits for its lock blocks the other's thread too. */
async function openInTurns(site) {
  if (!site.indexerUrl.startsWith("sqlite")) return site.open();
  const inTurn = (work) => {
    const done = Promise.resolve(site.lastTurn).then(work);
    site.lastTurn = done.catch(() => {});
    return done;
  };
  const core = await inTurn(() => site.open());
  const transaction = core.database.transaction.bind(core.database);
  core.database.transaction = (work) => inTurn(() => transaction(work));
  return core;
}

export const sealerWith = (key) => new Sealer({ key, file: "" });

/** One node of a site, with its pipeline. */
export async function openNode(site = emptySite(), { yaml, defaultPolicies = false, ...options } = {}) {
  const core = await openInTurns(site);
  await installDefaults(core, { defaultPolicies });
  const files = yaml ? { samples: fileWith(yaml) } : {};
  const defaults = { creator: "orzo", nodeId: "one", mappings: hostMappings(10 * SECOND), retryDelay: 1000, files };
  const pipeline = await Pipeline.open(core, { ...defaults, sealer: sealerWith("the key of the site"), ...options });
  onTestFinished(() => pipeline.stop());
  const metric = (id, name) => getMetric(core, admin, { resourceId: idOf(id), name });
  return {
    ...{ site, core, pipeline, metric },
    send: (...items) =>
      pipeline.accept({ samples: items.filter((it) => !it.event_type), events: items.filter((it) => it.event_type) }),
    counts: (name) => core.flow.counts().find(({ stage }) => stage === name),
    resource: (id) => getResource(core, admin, { id: idOf(id) }),
    history: (id) => resourceHistory(core, admin, { id: idOf(id) }),
    /** As [minutes after ten, value], at the metric's finest granularity. */
    async points(id, name, method = "mean") {
      const found = await metric(id, name);
      const query = { metric: found, method, granularity: found.policy.definition[0].granularity };
      const [{ times, values }] = await readMeasures(core, admin, [query], ALL_TIME);
      return Array.from(times, (time, row) => [(time - TEN) / MINUTE, values[row]]);
    },
  };
}
