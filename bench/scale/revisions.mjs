// One project's searches and bills among a million revisions. Each run is for another project.
import { execFileSync } from "node:child_process";
import { median, range, sum } from "../lib/lists.mjs";
import { atMost, figure, row, table } from "../lib/report.mjs";
import { inScratchFolder, startDatabase, startOrzo, using } from "../lib/servers.mjs";
import { expectClose } from "../lib/timing.mjs";
import { usersOf } from "../lib/tokens.mjs";
import { START } from "../race/cloud.mjs";
import { seed } from "./seed.mjs";

const PROJECTS = 200;
const REVISIONS_EACH = 10;
const RUNS = 9;
const AIM_MS = 200;
/** The API's default. */
const PAGE = 1000;

function casesFor(vmsEach, bills) {
  const search = (query, rows) => ({
    ask: (call, filter) => call(`/v1/search/resource/vm?${query}`, JSON.stringify(filter)),
    check(answer, project) {
      expectClose("the rows found", answer.length, Math.min(rows, PAGE));
      expectClose("the project's rows", answer.filter((one) => one.project_id === project).length, answer.length);
    },
  });
  const bill = (query, groups) => ({
    ask: (call, search) =>
      call(
        `/v1/aggregates?granularity=3600&groupby=flavor&fill=0&start=${START}&stop=${START + 86400}&${query}`,
        JSON.stringify({ operations: "(aggregate sum (metric memory.usage max))", resource_type: "vm", search }),
      ),
    check(answer, project) {
      const points = answer.flatMap((group) => group.measures.measures.aggregated);
      expectClose("the bill's groups", answer.length, groups);
      expectClose("the bill", sum(points.map((point) => point[2])), bills[project]);
    },
  });
  return {
    Search: search("", vmsEach),
    "Search with history": search("history=true", vmsEach * REVISIONS_EACH),
    "Bill a day by flavor": bill("", 1),
    "Bill a day by flavor, with history": bill("use_history=true", 2),
  };
}

async function measure(orzo, cases) {
  const users = usersOf(orzo);
  const admin = await users.admin();
  const members = [];
  for (const n of range(0, RUNS)) members.push(await users.memberOf(`p${n}`));
  const askers = {
    "an administrator": (run) => [admin, `p${RUNS + run}`, { "=": { project_id: `p${RUNS + run}` } }],
    // A member need not name the project.
    "a member": (run) => [members[run], `p${run}`, {}],
  };
  for (const [label, { ask, check }] of Object.entries(cases)) {
    for (const [who, asker] of Object.entries(askers)) {
      const times = [];
      for (const [call, project, filter] of range(0, RUNS).map(asker)) {
        const began = performance.now();
        const text = await ask(call, filter);
        times.push(performance.now() - began);
        check(JSON.parse(text), project);
      }
      row(`${label}, as ${who}`, times[0], median(times), atMost(median(times), AIM_MS));
    }
  }
}

const measureOn = (indexerUrl, { vms, keep, profile }) =>
  inScratchFolder(async (folder) => {
    const sizes = { vms: vms * PROJECTS, projects: PROJECTS, asked: 2 * RUNS, each: REVISIONS_EACH };
    const { bills } = await seed("revisions", { folder, indexerUrl }, sizes, keep);
    // As autovacuum would within a minute.
    if (indexerUrl) execFileSync("psql", ["-qX", indexerUrl, "-c", "VACUUM ANALYZE"]);
    const title = `A project of ${figure(vms)} VMs among ${figure(sizes.vms * REVISIONS_EACH)} revisions`;
    table(title + (indexerUrl ? ", on PostgreSQL" : ""), "case", "first, ms", "median, ms", "aim");
    const settings = { "auth.mode": "local", ...(indexerUrl && { "indexer.url": indexerUrl }) };
    await using(startOrzo(folder, { settings, profile }), (orzo) => measure(orzo, casesFor(vms, bills)));
  });

export const revisions = (options) =>
  options.postgres ? using(startDatabase(), ({ url }) => measureOn(url, options)) : measureOn(undefined, options);
