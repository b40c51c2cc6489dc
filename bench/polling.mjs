// Polls the same entries with the same definition in Orzo and in Debian's Ceilometer, and compares the times from the
// request to the last sample. Each round is a new process, whose start is not counted.
//   npm run bench:polling [-- --entries 100000 --rounds 3]
import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual, parseArgs, promisify } from "node:util";
import { build } from "esbuild";

const { values } = parseArgs({
  options: { entries: { type: "string", default: "100000" }, rounds: { type: "string", default: "3" } },
});
const [ENTRIES, ROUNDS] = [Number(values.entries), Number(values.rounds)];
const PAGE = 1000;
const GOAL = 5;
const STATUSES = ["ACTIVE", "ACTIVE", "ACTIVE", "SHUTOFF", "ERROR"];

// Every status is mapped, since Ceilometer would log a warning for each entry that is not.
const DEFINITIONS = `
- name: instance.status
  sample_type: gauge
  unit: server
  endpoint_type: compute
  url_path: servers/0
  next_sample_url_attribute: next
  value_attribute: status
  value_mapping: { ACTIVE: "1", SHUTOFF: "0", ERROR: "0" }
  user_id_attribute: owner | value.split('$')[1].strip()
  project_id_attribute: owner | value.split('$') | value[0]
  metadata_fields:
    - name
    - flavor.vcpus
    - flavor.ram
    - OS-EXT-AZ:availability_zone
    - "image | value or { 'id': '' } | value['id']"
    - tags | ','.join(value)
  metadata_mapping: { name: display_name, "tags | ','.join(value)": tags }
`;

const entry = (index) => ({
  id: `00000000-0000-4000-8000-${String(index).padStart(12, "0")}`,
  name: `server-${index}`,
  status: STATUSES[index % STATUSES.length],
  owner: `project-${index % 500}$user-${index % 2000}`,
  flavor: { vcpus: 1 << (index % 4), ram: 1024 << (index % 5), disk: 20 },
  image: index % 7 ? { id: `image-${index % 40}` } : "",
  tags: ["web", `team-${index % 30}`],
  "OS-EXT-AZ:availability_zone": `zone-${index % 3}`,
  created: "2026-01-01T00:00:00Z",
});

const pages = Array.from({ length: Math.ceil(ENTRIES / PAGE) }, (_, page) => {
  const servers = Array.from({ length: Math.min(PAGE, ENTRIES - page * PAGE) }, (_, at) => entry(page * PAGE + at));
  return Buffer.from(JSON.stringify({ servers, next: (page + 1) * PAGE < ENTRIES ? `/servers/${page + 1}` : null }));
});

const server = createServer(({ method, url }, reply) => {
  const token = { issued_at: "2026-01-01T00:00:00Z", expires_at: "2026-01-01T01:00:00Z" };
  // Without a charset, Python's requests would spend its time guessing one.
  reply.setHeader("content-type", "application/json; charset=utf-8");
  if (method === "POST") reply.setHeader("x-subject-token", "token").end(JSON.stringify({ token }));
  else reply.end(pages[url.split("/").at(-1)]);
}).listen(0, "127.0.0.1");
await once(server, "listening");
const endpoints = { compute: `http://127.0.0.1:${server.address().port}/` };

async function pollWith(program, script) {
  const running = promisify(execFile)(program, [script], { maxBuffer: 1 << 26 });
  running.child.stdin.end(JSON.stringify({ definitions: DEFINITIONS, endpoints, token: "token", limit: 100 }));
  const [result] = JSON.parse((await running).stdout);
  return { ...result, samples: result.samples.map((sample) => ({ ...sample, volume: Number(sample.volume) })) };
}

const folder = mkdtempSync(join(tmpdir(), "orzo-bench-"));
const results = { Ceilometer: [], Orzo: [] };
try {
  const outfile = join(folder, "poll.mjs");
  const banner = {
    js: 'import { createRequire as requireOf } from "node:module"; const require = requireOf(import.meta.url);',
  };
  const entryPoints = [join(import.meta.dirname, "polling/poll.mjs")];
  await build({ entryPoints, outfile, banner, bundle: true, platform: "node", format: "esm", packages: "bundle" });
  for (let round = 0; round < ROUNDS; round++) {
    const theirs = await pollWith(
      "/usr/bin/python3",
      join(import.meta.dirname, "../packages/core/test/ceilometer-poll.py"),
    );
    const ours = await pollWith(process.execPath, outfile);
    const isSame = ["count", "sum", "samples"].every((key) => isDeepStrictEqual(ours[key], theirs[key]));
    if (!isSame || ours.count !== ENTRIES) throw new Error("The two gave different samples");
    results.Ceilometer.push(theirs);
    results.Orzo.push(ours);
  }
} finally {
  server.close();
  rmSync(folder, { recursive: true });
}

const median = (name, key) => results[name].map((result) => result[key]).sort((a, b) => a - b)[ROUNDS >> 1];
const ratio = (key) => median("Ceilometer", key) / median("Orzo", key);
console.log(`${ENTRIES} entries in ${pages.length} pages, median of ${ROUNDS} rounds`);
for (const name in results) {
  console.log(`${name.padEnd(10)} ${median(name, "wall").toFixed(2)} s, ${median(name, "cpu").toFixed(2)} s of CPU`);
}
console.log(
  `Orzo is ${ratio("wall").toFixed(1)} times as fast, and ${ratio("cpu").toFixed(1)} by CPU; the goal is ${GOAL}.`,
);
if (ratio("wall") < GOAL) process.exitCode = 1;
