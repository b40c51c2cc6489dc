// The race's queries under harder conditions than the race's.
import { execFileSync, spawnSync } from "node:child_process";
import { startCeph } from "../../scripts/lib/ceph.mjs";
import { postgresPrograms } from "../../scripts/lib/postgres.mjs";
import { median, medians, range } from "../lib/lists.mjs";
import { atMost, figure, row, table } from "../lib/report.mjs";
import { inScratchFolder, startDatabase, startOrzo, using } from "../lib/servers.mjs";
import { repeated } from "../lib/timing.mjs";
import { usersOf } from "../lib/tokens.mjs";
import { makeCloud } from "../race/cloud.mjs";
import { LABELS, runCourse, timeQueries } from "../race/course.mjs";
import { gnocchiApi } from "../race/dialects.mjs";

const RESTARTS = 3;
const TOKEN_ROUNDS = 100;
const MAX_TOKEN_COST = 1.1;

/** Has the kernel forget the folder's files, and no others. */
const dropFromPageCache = (folder) =>
  execFileSync("find", [folder, "-type", "f", "-exec", "dd", "if={}", "iflag=nocache", "count=0", "status=none", ";"]);

/** Each query is the first request that a new process gets. */
export async function timeColdQueries(cloud, folder, options) {
  const first = (query) => {
    dropFromPageCache(folder);
    return using(startOrzo(folder, options), ({ call }) => timeQueries(cloud, gnocchiApi(cloud, call), { [query]: 1 }));
  };
  return medians(await repeated(RESTARTS, async () => ({ ...(await first("month")), ...(await first("bill")) })));
}

const warmAndCold = (cloud, options) =>
  inScratchFolder(async (folder) => ({
    warm: await using(startOrzo(folder, options), ({ call }) => runCourse(cloud, gnocchiApi(cloud, call))),
    cold: await timeColdQueries(cloud, folder, options),
  }));

const hasCeph = () => postgresPrograms() && spawnSync("ceph-osd", ["--version"]).status === 0;

const onCeph = (cloud, profile) =>
  using(startCeph({ durable: true }), (ceph) =>
    using(startDatabase(), ({ url }) =>
      warmAndCold(cloud, { profile, settings: { "storage.url": ceph.url, "indexer.url": url } }),
    ),
  );

export async function cold({ vms, profile }) {
  const cloud = makeCloud(vms);
  const sites = { "Files and SQLite": await warmAndCold(cloud, { profile }) };
  if (hasCeph()) sites["Ceph and PostgreSQL"] = await onCeph(cloud, profile);
  table(`Warm and cold, with ${figure(vms)} VMs`, "case", ...Object.keys(sites));
  const figures = (state, key) => Object.values(sites).map((site) => site[state][key]);
  for (const key of ["poll", "backfill", "create", "month", "bill"]) row(LABELS[key], ...figures("warm", key));
  for (const key of ["month", "bill"]) row(`${LABELS[key]}, cold`, ...figures("cold", key));
  if (!hasCeph()) console.log("\nCeph did not run. On Debian it needs: apt-get install ceph-mon ceph-osd postgresql");
}

function withOrzo(options, work) {
  return inScratchFolder((folder) => using(startOrzo(folder, options), work));
}

/** Two servers with the same data are asked by turns, so that whatever else the machine does hits both. */
async function compare(cloud, calls) {
  const apis = calls.map((call) => gnocchiApi(cloud, call));
  for (const api of apis) await runCourse(cloud, api);
  const rounds = apis.map(() => []);
  for (const _ of range(0, TOKEN_ROUNDS)) {
    for (const [at, api] of apis.entries()) rounds[at].push(await timeQueries(cloud, api, { month: 3, bill: 3 }));
  }
  table("The cost of tokens", "case", "`basic`", "`local`, with a token", "ratio", "aim");
  for (const key of ["month", "bill"]) {
    const [trusting, checking] = rounds.map((its) => median(its.map((round) => round[key])));
    const ratio = checking / trusting;
    row(LABELS[key], trusting, checking, `${figure(ratio)} ×`, atMost(ratio, MAX_TOKEN_COST, " ×"));
  }
}

export const tokens = ({ vms, profile }) =>
  withOrzo({}, (trusting) =>
    withOrzo({ profile, settings: { "auth.mode": "local" } }, async (checking) =>
      compare(makeCloud(vms), [trusting.call, await usersOf(checking).admin()]),
    ),
  );
