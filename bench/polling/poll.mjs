// Orzo's side of the benchmark. It reads and writes what packages/core/test/ceilometer-poll.py does.
import { json } from "node:stream/consumers";
import { HttpClient } from "../../packages/core/src/net/index.ts";
import { OpenStackSession } from "../../packages/core/src/openstack/index.ts";
import { loadDefinitions } from "../../packages/core/src/polling/dynamic/index.ts";
import { createPoll } from "../../packages/core/src/polling/poll.ts";

const { definitions, endpoints, limit } = await json(process.stdin);
const http = new HttpClient();
const openStack = new OpenStackSession({ auth_url: endpoints.compute, username: "bench", password: "bench" }, http);
const context = { http, openStack, authenticators: [], maxBytes: 64 << 20, maxPages: Infinity };
const [{ pollster }] = loadDefinitions(definitions, "bench", context).definitions;

const [cpuBefore, startedAt] = [process.cpuUsage(), performance.now()];
const all = await pollster.poll(createPoll({ resources: [endpoints.compute], skip: console.error }));
const [{ user, system }, wall] = [process.cpuUsage(cpuBefore), (performance.now() - startedAt) / 1000];

const sum = all.reduce((total, { volume }) => total + volume, 0);
const samples = all.slice(0, limit).map(({ timestamp: _, source: __, ...sample }) => sample);
console.log(JSON.stringify([{ cpu: (user + system) / 1e6, wall, count: all.length, sum, samples }]));
