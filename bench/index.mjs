// Races the built program with its peers, and measures it at scale. It needs Linux, and an otherwise idle machine.
//   npm run bench [-- PART... OPTION...]    with no part named, all run
//   --runs 1                   of `race` and `growth`, whose figures are then medians; Gnocchi runs once
//   --peers gnocchi,victoria   whom to race, of those installed
//   --vms 500                  the race's size, of which the other parts' are multiples
//   --polls 6                  before the restart in `metrics`
//   --postgres                 the indexer for `revisions`
//   --keep DIR                 keeps seeded data for the day's later runs
//   --profile DIR              keeps Orzo's CPU profiles
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { PEERS, race } from "./race/race.mjs";
import { cold, tokens } from "./scale/conditions.mjs";
import { growth } from "./scale/growth.mjs";
import { metrics } from "./scale/metrics.mjs";
import { revisions } from "./scale/revisions.mjs";
import { year } from "./scale/year.mjs";

const PARTS = { race, growth, metrics, revisions, cold, tokens, year };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "1" },
    peers: { type: "string", default: Object.keys(PEERS).join() },
    vms: { type: "string", default: "500" },
    polls: { type: "string", default: "6" },
    postgres: { type: "boolean" },
    keep: { type: "string" },
    profile: { type: "string" },
  },
});

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function chosen(names, known, what) {
  const unknown = names.find((name) => !Object.hasOwn(known, name));
  if (unknown) refuse(`There is no ${what} "${unknown}"; choose from ${Object.keys(known).join(", ")}`);
  return names;
}

function count(name, least) {
  const number = Number(values[name]);
  if (!Number.isInteger(number) || number < least) refuse(`--${name} must be a whole number, at least ${least}`);
  return number;
}

const options = {
  runs: count("runs", 1),
  vms: count("vms", 8),
  peers: chosen(values.peers.split(",").filter(Boolean), PEERS, "peer"),
  polls: count("polls", 1),
  postgres: values.postgres,
  keep: values.keep && resolve(values.keep),
  profile: values.profile && resolve(values.profile),
};

// So that servers are stopped and folders removed.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

for (const part of positionals.length > 0 ? chosen(positionals, PARTS, "part") : Object.keys(PARTS)) {
  const began = performance.now();
  await PARTS[part](options);
  console.error(`\n${part} took ${Math.round((performance.now() - began) / 1000)} s`);
}
