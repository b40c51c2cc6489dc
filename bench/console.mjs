// Measures the console on the built program: its lists over 100,000 metrics on 10,000 resources, as a browser asks for
// them, and a chart of a year in Chromium. Each case runs once to warm up; the table is of the runs after that.
//   npm run bench:console [-- --postgres --resources 10000 --runs 15]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { startPostgres } from "../scripts/lib/postgres.mjs";
import { openBrowser } from "./console/chart.mjs";
import { cpuMilliseconds, pidOfPostgres } from "./console/cpu.mjs";
import { runOnPostgres } from "./console/resources.mjs";
import { fill, startSite } from "./console/site.mjs";

const { values: options } = parseArgs({
  options: {
    postgres: { type: "boolean", default: false },
    resources: { type: "string", default: "10000" },
    runs: { type: "string", default: "15" },
  },
});
const [RESOURCES, RUNS] = [Number(options.resources), Number(options.runs)];
const AIMS = { list: 100, chart: 300 };
const MEMBER = { name: "member", role: "member", project: "project-7", password: crypto.randomUUID() };

/** The ids of the processes whose CPU time counts. */
const servers = [];

const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

/** `run` gives how long it took, and how many rows or points it got. */
async function measure(label, aim, run) {
  const first = await run();
  const cpuBefore = cpuMilliseconds(servers);
  const times = [];
  for (let left = RUNS; left > 0; left--) times.push((await run()).took);
  const cpu = (cpuMilliseconds(servers) - cpuBefore) / RUNS;
  const median = times.sort((a, b) => a - b)[Math.floor(RUNS / 2)];
  const figures = [first.took, median, times.at(-1), cpu].map(Math.round);
  row(label, first.points, ...figures, `${aim}${median < aim ? "" : ", missed"}`);
}

async function measureLists(site, admin, { resources }) {
  await site.call("/trpc/users.create", MEMBER);
  const member = await site.signIn(MEMBER.name, MEMBER.password);
  const middle = resources[Math.floor(resources.length / 2)];
  const [{ id: marker }] = (await admin.query("metrics.list", { resourceId: middle.id, search: "memory" })).metrics;
  const cases = [
    ["Metrics: first page", "metrics.list", {}],
    ["Metrics: a page in the middle", "metrics.list", { marker }],
    ["Metrics: by name, descending", "metrics.list", { descending: true }],
    ["Metrics: of a policy", "metrics.list", { policyName: "year" }],
    ["Metrics: of a resource", "metrics.list", { resourceId: middle.id }],
    ["Metrics: search for one letter", "metrics.list", { search: "e" }],
    ["Metrics: search for a resource", "metrics.list", { search: middle.attributes.display_name }],
    ["Metrics: search for two words", "metrics.list", { search: "web outgoing" }],
    ["Metrics: search for an id", "metrics.list", { search: marker }],
    ["Metrics: search without a match", "metrics.list", { search: "nothing" }],
    ["Metrics: a member's first page", "metrics.list", {}, member],
    ["Metrics: a member's search", "metrics.list", { search: "web outgoing" }, member],
    ["Resources: first page", "resources.list", {}],
    ["Resources: a page in the middle", "resources.list", { marker: middle.id }],
    ["Resources: newest first", "resources.list", { sort: "startedAt", descending: true }],
    ["Resources: of a project", "resources.list", { projectId: MEMBER.project }],
    ["Resources: search", "resources.list", { search: "db-1" }],
    [
      "Resources: filter on two attributes",
      "resources.list",
      { type: "vm", filter: 'flavor_name = "m1.large" and host like "compute-1%"' },
    ],
    ["Resources: a member's first page", "resources.list", {}, member],
    ["Resources: counts by project", "resources.counts", { by: "project" }],
  ];
  for (const [label, procedure, input, session = admin] of cases) {
    await measure(label, AIMS.list, async () => {
      const began = performance.now();
      const answer = await session.query(procedure, input);
      return { took: performance.now() - began, points: (answer.metrics ?? answer.resources ?? answer).length };
    });
  }
}

async function measureCharts(site, admin, { year }) {
  const browser = await openBrowser(site.url, admin.cookie);
  const cases = [
    ["Chart of a year: automatic granularity", `/metrics/view/?id=${year}&range=365d`],
    ["Chart of a year: 105,120 buckets, thinned", `/metrics/view/?id=${year}&range=365d&granularity=5m`],
    ["Chart of a year: the same in Explore", `/explore/?metrics=${year}&range=365d&granularity=5m`],
  ];
  try {
    for (const [label, path] of cases) await measure(label, AIMS.chart, () => browser.draw(path));
  } finally {
    await browser.close();
  }
}

const folder = mkdtempSync(join(tmpdir(), "orzo-bench-"));
const postgres = options.postgres ? await startPostgres() : null;
let site;
try {
  const indexerUrl = postgres?.env.ORZO_TEST_POSTGRES_URL ?? `sqlite://${join(folder, "indexer.db")}`;
  site = await startSite(folder, { "metricd.delay": "2s", "indexer.url": indexerUrl });
  servers.push(site.pid, ...(postgres ? [pidOfPostgres(indexerUrl)] : []));
  const began = performance.now();
  const cloud = await fill(site, indexerUrl, RESOURCES);
  // As autovacuum would within a minute.
  if (postgres) runOnPostgres(indexerUrl, "VACUUM ANALYZE");
  const seconds = Math.round((performance.now() - began) / 1000);
  console.log(
    `${RESOURCES * 10} metrics on ${RESOURCES} resources, on ${postgres ? "PostgreSQL" : "SQLite"}; set up in ${seconds} s.`,
  );
  console.log(`Times in ms, of ${RUNS} runs. CPU is the mean of Orzo's and its database's, without Chromium's.\n`);
  row("case", "rows or points", "first", "median", "slowest", "CPU", "aim");
  row(...Array(7).fill("---"));
  const admin = await site.signIn("admin", site.password);
  await measureLists(site, admin, cloud);
  await measureCharts(site, admin, cloud);
} finally {
  await site?.stop();
  postgres?.stop();
  rmSync(folder, { recursive: true, force: true });
}
