// The licences of the packages that the build copies into dist/, whose terms ask that they go with it.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./run.mjs";

const LEGAL_FILE = /^(licen[cs]e|copying|notice|third.?party)/i;
const NATIVE = /^(sharp|@napi-rs\/nice)$/;
const RULE = "=".repeat(100);

/** A tool that leaves code of its own in the console's style sheet. */
const TOOLS = ["node_modules/tailwindcss"];

/** Next ships copies of React and others here, without declaring them. */
const VENDORED = "node_modules/next/dist/compiled";

const readJson = (...path) => JSON.parse(readFileSync(join(ROOT, ...path), "utf8"));

/** The folders of all that the server and the console depend on, but for what npm installs beside Orzo. */
function bundledFolders() {
  const { packages } = readJson("package-lock.json");
  const reached = new Set(["apps/server", "apps/web", ...TOOLS]);
  for (const folder of reached) {
    const { dependencies, optionalDependencies } = packages[folder];
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
      if (name in packages[""].dependencies) continue;
      let path = join(folder, "node_modules", name);
      for (let above = folder; !packages[path] && above !== "."; path = join(above, "node_modules", name)) {
        above = join(above, "..");
      }
      const { link, resolved, os, cpu } = packages[path] ?? {};
      const isNative = os || cpu || NATIVE.test(name);
      if (!isNative && existsSync(join(ROOT, path))) reached.add(link ? resolved : path);
    }
  }
  return [...reached].filter((folder) => folder.includes("node_modules/"));
}

function legalTextIn(folder) {
  const files = readdirSync(join(ROOT, folder), { withFileTypes: true });
  const legal = files.filter((file) => file.isFile() && LEGAL_FILE.test(file.name));
  return legal.map(({ name }) => readFileSync(join(ROOT, folder, name), "utf8").trim()).join("\n\n");
}

/** Some packages have the text only in their README, and some only name their licence. */
function noticeOf(folder) {
  const { name, version, license, licenses, author } = readJson(folder, "package.json");
  const terms = license ?? licenses?.[0].type;
  const readme = join(ROOT, folder, "README.md");
  const inReadme = existsSync(readme) && /^#* *licen[cs]e\b.*?copyright.*/ims.exec(readFileSync(readme, "utf8"))?.[0];
  const named = `${author ? `By ${author.name ?? author}. ` : ""}Under the standard ${terms} licence, whose text it does not ship.`;
  return { title: `${name} ${version} (${terms})`, text: legalTextIn(folder) || inReadme || named };
}

function vendoredNotices() {
  const names = readdirSync(join(ROOT, VENDORED), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const notices = names.map(({ name }) => ({ title: `${name}, in next`, text: legalTextIn(join(VENDORED, name)) }));
  return notices.filter(({ text }) => text);
}

export function thirdPartyNotices() {
  const titlesByText = new Map();
  for (const { title, text } of [...bundledFolders().sort().map(noticeOf), ...vendoredNotices()]) {
    titlesByText.set(text, (titlesByText.get(text) ?? new Set()).add(title));
  }
  const notices = [...titlesByText].map(([text, titles]) => [RULE, ...titles, "", text, ""].join("\n"));
  return ["Orzo's server and console may include code of these packages, under these terms.\n", ...notices].join("\n");
}
