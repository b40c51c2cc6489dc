// Every example of the README and docs/ is in one of four tables, by its page and its first words.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { checkCommands } from "./commands.ts";
import { LOADED } from "./loaded.ts";
import { exampleOf, PAGES, startsWith } from "./pages.ts";
import { RUN } from "./run.ts";
import { startSite } from "./site.ts";

/** These change the machine or need another. Only their `orzo` commands, flags, settings and npm scripts are checked. */
const CHECKED = {
  "README.md": { "npm start": checkCommands, "npm test": checkCommands, "npm pack": checkCommands },
  "docs/install.md": {
    "npm install --global ./": checkCommands,
    "npm install --global --install-links": checkCommands,
    useradd: checkCommands,
    "systemd-run": checkCommands,
  },
  "docs/meters.md": { "orzo serve": checkCommands, ORZO_IPMI_PASSWORD: checkCommands },
  "docs/moving-in.md": { ". admin-openrc": checkCommands },
  "docs/notifications.md": { "orzo serve": checkCommands },
  "docs/polling.md": { ORZO_AGENT_TOKEN: checkCommands },
  "docs/storage.md": { "ceph osd": checkCommands },
};

const drawing = (example) => expect(example).toContain("─");

/** Drawings, and answers that a server gives only after it has rolled measures up. */
const SHOWN = {
  "docs/architecture.md": { pollsters: drawing },
  "docs/format.md": { "┌": drawing },
  "docs/archive-policies.md": { '{ "accepted"': (example) => JSON.parse(example) },
  "docs/gnocchi-api.md": { '{ "history_gaps"': (example) => JSON.parse(example) },
};

const TABLES = { run: RUN, loaded: LOADED, checked: CHECKED, shown: SHOWN };

let site = null;
beforeAll(async () => {
  site = await startSite();
});
afterAll(() => site?.dispose());

test.each(PAGES.map((page) => [page.path, page]))("each example of %s is in a table", (path, { examples }) => {
  const starts = Object.values(TABLES).flatMap((table) => Object.keys(table[path] ?? {}));
  expect(examples.filter((example) => !starts.some((start) => startsWith(example, start)))).toEqual([]);
});

describe.each(Object.entries(TABLES))("%s", (_name, table) => {
  for (const [path, checks] of Object.entries(table)) {
    for (const [start, check] of Object.entries(checks)) {
      test.skipIf(check.isPossible === false)(`${path}: ${start}`, async () => {
        await check(exampleOf(path, start), site);
      });
    }
  }
});
