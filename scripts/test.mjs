// Installs and starts what the tests need, runs every check, and ends with one line of totals.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { installLine, installPackages, mayInstallPackages } from "./lib/apt.mjs";
import { NEEDS } from "./lib/needs.mjs";
import { buildIfStale, install } from "./lib/prepare.mjs";
import { ROOT, run, script } from "./lib/run.mjs";

const inCi = process.env.CI === "true";
const totals = { passed: 0, failed: 0, skipped: 0 };
const notes = [];

/** A tool that fails with no failed test to show for it, as on an unhandled error, still counts as one. */
function record(name, succeeded, { passed = 0, failed = 0, skipped = 0 } = {}) {
  totals.passed += passed;
  totals.failed += succeeded ? failed : Math.max(failed, 1);
  totals.skipped += skipped;
  if (!succeeded) notes.push(`Failed: ${name}`);
}

/** Like `Promise.all`, but leaves nothing running when it rejects. */
const allSettled = (promises) => Promise.allSettled(promises).then(() => Promise.all(promises));

const readReport = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined);

async function runVitest(env, file) {
  const succeeded = await run("vitest", ["run", "--reporter=default", "--reporter=json", `--outputFile=${file}`], {
    env,
  });
  const report = readReport(file);
  const counts = report && {
    passed: report.numPassedTests,
    failed: report.numFailedTests,
    skipped: report.numPendingTests + report.numTodoTests,
  };
  record("vitest", succeeded, counts);
}

async function runPlaywright(env, file) {
  const options = { cwd: join(ROOT, "e2e"), env: { ...env, PLAYWRIGHT_JSON_OUTPUT_FILE: file } };
  const succeeded = await run("playwright", ["test", "--reporter=list,json", "--forbid-only"], options);
  const stats = readReport(file)?.stats;
  const counts = stats && { passed: stats.expected, failed: stats.unexpected + stats.flaky, skipped: stats.skipped };
  record("Playwright", succeeded, counts);
}

/** Returns the needs that are met. */
async function meetNeeds() {
  const needs = Object.values(NEEDS);
  const missing = needs.filter((need) => !need.isMet()).flatMap((need) => need.packages);
  if (missing.length > 0 && mayInstallPackages()) await installPackages(missing);

  const met = needs.filter((need) => need.isMet());
  for (const { suite, packages, also } of needs.filter((need) => !met.includes(need))) {
    notes.push(`Skipped ${suite}. They need ${also ? `${also}, and` : "this"}: ${installLine(packages)}`);
  }
  return met;
}

async function buildAndCheck() {
  await install();
  await buildIfStale();
  record("Biome", await run("biome", ["check", "--error-on-warnings"]));
  record("tsc", await run("turbo", ["run", "types", "--only", "--continue", "--output-logs=errors-only"]));
}

async function runSuites(met) {
  const reports = mkdtempSync(join(tmpdir(), "orzo-reports-"));
  const services = [];
  try {
    await allSettled(met.filter((need) => need.start).map(async (need) => services.push(await need.start())));
    const env = Object.assign({}, ...services.map((service) => service.env));
    await runVitest(env, join(reports, "vitest.json"));
    if (met.includes(NEEDS.browser)) await runPlaywright(env, join(reports, "playwright.json"));
    else totals.skipped++;
  } finally {
    for (const service of services) await service.stop();
    rmSync(reports, { recursive: true, force: true });
  }
}

await script(async () => {
  // Installing Debian's packages takes minutes, on one core.
  const [met] = await allSettled([meetNeeds(), buildAndCheck()]);
  await runSuites(met);

  const skipped = Math.max(totals.skipped, Object.keys(NEEDS).length - met.length);
  if (inCi && skipped > 0) notes.push(`In CI a skipped test counts as failed, and ${skipped} were skipped`);
  const failed = totals.failed + (inCi ? skipped : 0);
  const line = `${totals.passed} passed, ${failed} failed${skipped > 0 && !inCi ? `, ${skipped} skipped` : ""}`;
  console.log(["", ...notes, line].join("\n"));
  process.exitCode = failed > 0 ? 1 : 0;
});
