// Checks a command line against the program without running it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { program } from "../../apps/server/src/cli/program.ts";
import { loadSettings } from "../../apps/server/src/config/load.ts";
import { ROOT } from "./pages.ts";

const WORD = /(?:'[^']*'|"[^"]*"|[^\s'"|;])+|[|;\n]/g;

/** The words of each command of a script. Brackets around what is optional are dropped. */
function commandsIn(script: string): string[][] {
  const commands = [[]];
  for (const word of script.replace(/\\\n|(?<=^|\s)#.*/g, " ").match(WORD) ?? []) {
    if (/^[|;\n]$/.test(word)) commands.push([]);
    else commands.at(-1).push(word.replace(/^\[(?=-)|\]$/g, "").replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
  }
  return commands;
}

function checkOrzo(words: string[], environment: Record<string, string>): void {
  let command = program;
  while (command.commands.length > 0 && words.length > 0 && !words[0].startsWith("-")) {
    const name = words.shift();
    command = command.commands.find((known) => known.name() === name);
    if (!command) throw new Error(`orzo has no command ${name}`);
  }
  const overrides = [];
  for (const [at, word] of words.entries()) {
    if (!/^--?[a-z]/.test(word) || word === "--help") continue;
    if (!command.options.some(({ long, short }) => word === long || word === short)) {
      throw new Error(`orzo ${command.name()} has no ${word}`);
    }
    if (word === "--roles") overrides.push({ key: "roles", value: words[at + 1], source: word });
    if (word === "--set") {
      const [key, value] = words[at + 1].split(/=(.*)/);
      overrides.push({ key, value, source: word });
    }
  }
  loadSettings({ environment, overrides });
}

function checkNpm([verb, ...words]: string[], environment: Record<string, string>): void {
  const ours = words.includes("--") ? words.slice(0, words.indexOf("--")) : words;
  const script = verb === "run" ? ours[0] : verb;
  if (!["run", "start", "test"].includes(verb)) return;
  const workspace = ours.includes("-w") ? ours[ours.indexOf("-w") + 1] : ".";
  const { scripts } = JSON.parse(readFileSync(join(ROOT, workspace, "package.json"), "utf8"));
  if (!(script in scripts)) throw new Error(`There is no npm script ${script}`);
  if (script === "start") checkOrzo(["serve", ...words.slice(ours.length + 1)], environment);
}

/** Throws for an unknown subcommand, flag, setting or npm script, or a setting's bad value. Other programs pass. */
export function checkCommands(script: string): void {
  for (const words of commandsIn(script)) {
    const environment = Object.fromEntries(
      words.filter((word) => /^ORZO_\w+=/.test(word)).map((word) => word.split(/=(.*)/, 2)),
    );
    const at = words.findIndex((word) => !/^[A-Z_]+=/.test(word));
    // systemd-run's own options come before the program.
    const [name, ...rest] = words.slice(words[at] === "systemd-run" ? words.indexOf("orzo") : at);
    if (name === "orzo") checkOrzo(rest, environment);
    if (name === "npm") checkNpm(rest, environment);
  }
}
