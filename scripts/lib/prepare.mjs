// Brings a checkout up to date: its packages, then dist/. When there is nothing to do, this takes milliseconds.
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { thirdPartyNotices } from "./notices.mjs";
import { mustRun, ROOT, ScriptError } from "./run.mjs";

const STAMP = join(ROOT, "dist", ".sources");
const SOURCES = ["apps", "packages", "prisma", "package.json", "package-lock.json", "tsconfig.base.json", "turbo.json"];
const NOT_SOURCE = /^(\..*|node_modules|out|generated|next-env\.d\.ts|.*\.test\.ts|.*\.tsbuildinfo)$/;

function requireNode() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    throw new ScriptError(`Orzo needs Node 20.19 or later, and this is ${process.versions.node}`);
  }
}

const packagesIn = (lockFile) => JSON.parse(readFileSync(join(ROOT, lockFile), "utf8")).packages;

/** npm records what it installed in a lock file of its own. */
function isInstalled() {
  const record = join("node_modules", ".package-lock.json");
  if (!existsSync(join(ROOT, record))) return false;
  const installed = packagesIn(record);
  return Object.entries(packagesIn("package-lock.json")).every(([path, wanted]) => {
    if (!path.includes("node_modules/")) return true;
    return installed[path] ? installed[path].version === wanted.version : wanted.optional || wanted.devOptional;
  });
}

export async function install() {
  requireNode();
  if (isInstalled()) return;
  console.log("Installing packages…");
  // No package needs its install script, and Prisma's would try to download an engine.
  await mustRun("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]);
}

function fingerprintSources() {
  const hash = createHash("sha256");
  const add = (path) => {
    const stats = statSync(join(ROOT, path));
    if (!stats.isDirectory()) return hash.update(`${path} ${stats.size} ${stats.mtimeMs}\n`);
    for (const name of readdirSync(join(ROOT, path)).sort()) {
      if (!NOT_SOURCE.test(name)) add(join(path, name));
    }
  };
  SOURCES.forEach(add);
  return hash.digest("hex");
}

export async function build() {
  // Taken first, so that a file saved during the build calls for another.
  const fingerprint = fingerprintSources();
  rmSync(STAMP, { force: true });
  console.log("Building…");
  await mustRun("turbo", ["run", "build", "--output-logs=errors-only"]);
  const consoleFolder = join(ROOT, "dist", "console");
  rmSync(consoleFolder, { recursive: true, force: true });
  cpSync(join(ROOT, "apps", "web", "out"), consoleFolder, { recursive: true });
  writeFileSync(join(ROOT, "dist", "THIRD-PARTY-NOTICES.txt"), thirdPartyNotices());
  writeFileSync(STAMP, fingerprint);
}

export async function buildIfStale() {
  if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== fingerprintSources()) await build();
}
