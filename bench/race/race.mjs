// One workload, run in turn on Orzo and on each peer that is installed. VictoriaMetrics is a ceiling: it keeps no
// roll-ups or resources, and acknowledges before it syncs.
import { execFileSync } from "node:child_process";
import { medians } from "../lib/lists.mjs";
import { atLeast, atMost, figure, row, table } from "../lib/report.mjs";
import {
  hasGnocchi,
  hasVictoria,
  inScratchFolder,
  startGnocchi,
  startOrzo,
  startVictoria,
  using,
} from "../lib/servers.mjs";
import { makeCloud } from "./cloud.mjs";
import { LABELS, measuresIn, runCourse } from "./course.mjs";
import { gnocchiApi, victoriaApi } from "./dialects.mjs";

export const PEERS = {
  gnocchi: {
    name: "Gnocchi",
    packages: "python3-gnocchi python3-psycopg2 postgresql uwsgi-core uwsgi-plugin-python3",
    isInstalled: hasGnocchi,
    start: startGnocchi,
    dialect: gnocchiApi,
    // A run takes minutes.
    maxRuns: 1,
  },
  victoria: {
    name: "VictoriaMetrics",
    packages: "victoria-metrics",
    isInstalled: hasVictoria,
    start: startVictoria,
    dialect: victoriaApi,
  },
};

/** For Orzo's figure, as a multiple of a peer's. */
const AIMS = {
  poll: [PEERS.victoria, atLeast, 0.7],
  backfill: [PEERS.victoria, atLeast, 0.7],
  month: [PEERS.victoria, atMost, 1.5],
  bill: [PEERS.victoria, atMost, 2],
  bytes: [PEERS.victoria, atMost, 1],
  create: [PEERS.gnocchi, atLeast, 8],
};

const runOnce = (cloud, { start, dialect }) =>
  inScratchFolder(async (folder) => {
    const figures = await using(start(folder), ({ call }) => runCourse(cloud, dialect(cloud, call)));
    const bytes = Number.parseInt(execFileSync("du", ["-s", "--block-size=1", "--exclude=cache", folder]), 10);
    return { ...figures, bytes: bytes / measuresIn(cloud) };
  });

export async function race({ vms, runs, peers, profile }) {
  const orzo = { name: "Orzo", start: (folder) => startOrzo(folder, { profile }), dialect: gnocchiApi };
  const wanted = peers.map((name) => PEERS[name]);
  const field = [...wanted.filter((peer) => peer.isInstalled()), orzo];
  const cloud = makeCloud(vms);
  const results = new Map(field.map((server) => [server, []]));
  for (let run = 0; run < runs; run++) {
    for (const server of field.filter(({ maxRuns = runs }) => run < maxRuns)) {
      results.get(server).push(await runOnce(cloud, server));
    }
  }

  const figureOf = (server, key) => results.has(server) && medians(results.get(server))[key];
  table(`The race, with ${figure(vms)} VMs`, "case", ...field.map(({ name }) => name), "Orzo has", "aim");
  for (const [key, label] of Object.entries(LABELS)) {
    const [peer, judge, aim] = AIMS[key] ?? [];
    const ratio = results.has(peer) ? figureOf(orzo, key) / figureOf(peer, key) : null;
    const verdict = ratio === null ? ["", ""] : [`${figure(ratio)} × ${peer.name}`, judge(ratio, aim, " ×")];
    row(label, ...field.map((server) => figureOf(server, key)), ...verdict);
  }
  for (const { name, packages } of wanted.filter((peer) => !results.has(peer))) {
    console.log(`\n${name} did not run. On Debian it needs: apt-get install ${packages}`);
  }
}
