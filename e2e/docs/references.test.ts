// What the manual's prose points at: pages, headings, files, commands and settings.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { program } from "../../apps/server/src/cli/program.ts";
import { variableOf } from "../../apps/server/src/config/load.ts";
import { settingsSchema } from "../../apps/server/src/config/schema.ts";
import { checkCommands } from "./commands.ts";
import { PAGES, ROOT } from "./pages.ts";

const SETTINGS = Object.keys(settingsSchema.shape);
const SECTIONS = new Set(SETTINGS.filter((key) => key.includes(".")).map((key) => key.split(".")[0]));

/** Meters, pollsters, files and queues whose names start as a setting's do. */
const NO_SETTING =
  /^(storage\.(objects|containers)|ipmi\.(sensors|node_manager)$|notifications\.sample$|plugins\.options\.)|\.(ya?ml|db|env|conf)$/;
const OTHER_VARIABLE = /^ORZO_(TEST_|PLUGINS_OPTIONS_|(URL|TOKEN|USER|PASSWORD)$)/;

function leadsSomewhere(from: string, link: string): boolean {
  if (link.startsWith("https://")) return true;
  const [file, anchor] = link.split("#");
  const path = file ? join(dirname(from), file) : from;
  if (anchor === undefined) return existsSync(join(ROOT, path));
  return PAGES.some((page) => page.path === path && page.anchors.includes(anchor));
}

describe.each(PAGES.map((page) => [page.path, page]))("%s", (path, { links, spans }) => {
  test("its links and the repository's files that it names exist", () => {
    expect(links.filter((link) => !leadsSomewhere(path, link))).toEqual([]);
    const files = spans.filter((span) =>
      /^(apps|packages|e2e|scripts|prisma|bench|docs|types)\/[a-z\d/.-]*$/.test(span),
    );
    expect(files.filter((file) => !existsSync(join(ROOT, file)))).toEqual([]);
  });

  test("so do its commands, flags, settings and variables", () => {
    for (const span of spans) expect(() => checkCommands(span), span).not.toThrow();
    const settings = spans
      .flatMap((span) => /^[a-z_]+\.[a-z_.]+(?=$|=|: )/.exec(span) ?? [])
      .filter((name) => SECTIONS.has(name.split(".")[0]) && !NO_SETTING.test(name));
    expect(settings.filter((name) => !SETTINGS.includes(name))).toEqual([]);
    const variables = spans.flatMap((span) => span.match(/ORZO_\w+/g) ?? []).filter((it) => !OTHER_VARIABLE.test(it));
    expect(variables.filter((name) => !SETTINGS.map(variableOf).includes(name))).toEqual([]);
  });
});

test("the README links to every page, and Configuration names every command", () => {
  const [readme, ...docs] = PAGES;
  expect(docs.map(({ path }) => path).filter((path) => !readme.links.includes(path))).toEqual([]);
  const { spans } = docs.find(({ path }) => path === "docs/configuration.md");
  const commands = program.commands.map((command) => `orzo ${command.name()}`);
  expect(commands.filter((command) => !spans.some((span) => span.startsWith(command)))).toEqual([]);
});

test.each([
  ["orzo user delete ann", "no command delete"],
  ["systemd-run --uid=orzo \\\n orzo verify [--mend]", "has no --mend"],
  ["true; npm start -- --set 'api.prot=1'", "api.prot is not a setting"],
  ["ORZO_API_PORT=high orzo serve", "ORZO_API_PORT"],
  ["npm run bench:nothing", "no npm script"],
])("a stale command is caught: %s", (script, cause) => {
  expect(() => checkCommands(script)).toThrow(cause);
});
