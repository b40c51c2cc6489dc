// What the simulated cloud consists of. The names are made up.
import { DAY, HOUR, type Micros } from "@orzo/core";
import type { Load } from "./load.ts";

/** Memory is in MB and the disk in GB, as Ceilometer reports them. */
export const FLAVORS = {
  "m1.small": { id: "2", vcpus: 1, memory: 2048, disk: 20 },
  "m1.medium": { id: "3", vcpus: 2, memory: 4096, disk: 40 },
  "m1.large": { id: "4", vcpus: 4, memory: 8192, disk: 80 },
  "m1.xlarge": { id: "5", vcpus: 8, memory: 16384, disk: 160 },
};

export type FlavorName = keyof typeof FLAVORS;

/** VMs that do the same job. */
export interface Group {
  project: string;
  name: string;
  count: number;
  /** With several, each VM is resized to the next every week or two. */
  flavors: FlavorName[];
  load: Load;
  /** In GB. It is extended every few weeks. */
  volume?: number;
  /** Each VM is deleted within this time, and another follows it. */
  replacedEvery?: Micros;
  /** Its VMs are not polled for a while every so often, which usage reports show as missing time. */
  outage?: { every: Micros; lasts: Micros };
}

const WEB: Load = { level: 0.36, daily: 0.6 };
const DATABASE: Load = { level: 0.27, daily: 0.4, nightly: 0.2 };
const BATCH: Load = { level: 0.1, daily: 0.2, nightly: 0.72 };
const BUSY: Load = { level: 0.62, daily: 0.1 };
const QUIET: Load = { level: 0.07, daily: 0.3 };

export const FLEET: Group[] = [
  { project: "storefront", name: "web", count: 4, flavors: ["m1.medium", "m1.large"], load: WEB },
  { project: "storefront", name: "orders-db", count: 2, flavors: ["m1.xlarge"], load: DATABASE, volume: 500 },
  { project: "storefront", name: "cache", count: 1, flavors: ["m1.medium"], load: QUIET },
  { project: "storefront", name: "canary", count: 1, flavors: ["m1.small"], load: WEB, replacedEvery: 6 * DAY },
  { project: "analytics", name: "etl", count: 3, flavors: ["m1.large", "m1.xlarge"], load: BATCH, volume: 200 },
  { project: "analytics", name: "warehouse", count: 1, flavors: ["m1.xlarge"], load: DATABASE, volume: 1000 },
  { project: "payments", name: "gateway", count: 2, flavors: ["m1.medium"], load: WEB },
  { project: "payments", name: "ledger-db", count: 1, flavors: ["m1.large", "m1.xlarge"], load: DATABASE, volume: 250 },
  { project: "platform", name: "registry", count: 1, flavors: ["m1.small", "m1.medium"], load: QUIET, volume: 300 },
  { project: "platform", name: "ci-runner", count: 1, flavors: ["m1.large"], load: BUSY, replacedEvery: 61 * HOUR },
  {
    project: "research",
    name: "training",
    count: 2,
    flavors: ["m1.xlarge"],
    load: BUSY,
    volume: 400,
    replacedEvery: 9 * DAY,
  },
  {
    project: "research",
    name: "notebook",
    count: 1,
    flavors: ["m1.medium"],
    load: QUIET,
    volume: 50,
    outage: { every: 11 * DAY, lasts: 9 * HOUR },
  },
];
