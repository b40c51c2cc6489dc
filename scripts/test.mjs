// Installs and starts what the tests need, runs every check, and ends with one line of totals.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { installLine, installPackages, mayInstallPackages } from "./lib/apt.mjs";
import { NEEDS } from "./lib/needs.mjs";
import { buildIfStale, install } from "./lib/prepare.mjs";
import { describeFailures, readPlaywrightReport, readVitestReport } from "./lib/reports.mjs";
import { ROOT, run, script } from "./lib/run.mjs";

// Tests start many processes that are soon gone. With huge pages for malloc, each takes a third fewer page faults.
process.env.GLIBC_TUNABLES ??= "glibc.malloc.hugetlb=1";

const inCi = process.env.CI === "true";
const totals = { passed: 0, failed: 0, skipped: 0 };
const notes = [];

/** A tool that fails with no failed test to show for it, as on an unhandled error, still counts as one. */
function record(name, succeeded, { passed = 0, failed = 0, skipped = 0, failures = [] } = {}) {
  totals.passed += passed;
  totals.failed += succeeded ? failed : Math.max(failed, 1);
  totals.skipped += skipped;
  if (!succeeded) notes.push(`Failed: ${name}`, ...describeFailures(failures));
}

/** Like `Promise.all`, but leaves nothing running when it rejects. */
const allSettled = (promises) => Promise.allSettled(promises).then(() => Promise.all(promises));

async function runVitest(env, file) {
  const succeeded = await run("vitest", ["run", "--reporter=default", "--reporter=json", `--outputFile=${file}`], {
    env,
  });
  record("vitest", succeeded, readVitestReport(file));
}

async function runPlaywright(file) {
  const options = { cwd: join(ROOT, "e2e"), env: { PLAYWRIGHT_JSON_OUTPUT_FILE: file } };
  const succeeded = await run("playwright", ["test", "--reporter=list,json", "--forbid-only"], options);
  record("Playwright", succeeded, readPlaywrightReport(file));
}

/** Returns the needs that are met. */
async function meet(needs) {
  const unmet = needs.filter((need) => !need.isMet());
  if (unmet.length > 0 && mayInstallPackages()) await installPackages(unmet.flatMap((need) => need.packages));

  const skipped = unmet.filter((need) => !need.isMet());
  for (const { suite, packages, also } of skipped) {
    notes.push(`Skipped ${suite}. They need ${also ? `${also}, and` : "this"}: ${installLine(packages)}`);
  }
  return needs.filter((need) => !skipped.includes(need));
}

async function buildAndCheck() {
  await install();
  await buildIfStale();
  record("Biome", await run("biome", ["check", "--error-on-warnings"]));
  record("tsc", await run("turbo", ["run", "types", "--only", "--continue", "--output-logs=errors-only"]));
}

/** Returns the needs that were met. Installing them takes minutes on one core, so all that can runs meanwhile. */
async function runSuites(reports, services) {
  const { browser, ...peers } = NEEDS;
  const browserMet = meet([browser]);

  async function startPeers() {
    await browserMet;
    const met = await meet(Object.values(peers));
    await allSettled(met.filter((need) => need.start).map(async (need) => services.push(await need.start())));
    return met;
  }

  async function testConsole() {
    const [met] = await allSettled([browserMet, buildAndCheck()]);
    if (met.length > 0) await runPlaywright(join(reports, "playwright.json"));
    return met;
  }

  const met = await allSettled([startPeers(), testConsole()]);
  await runVitest(Object.assign({}, ...services.map((service) => service.env)), join(reports, "vitest.json"));
  return met.flat();
}

await script(async () => {
  const reports = mkdtempSync(join(tmpdir(), "orzo-reports-"));
  const services = [];
  const met = await runSuites(reports, services).finally(async () => {
    for (const service of services) await service.stop();
    rmSync(reports, { recursive: true, force: true });
  });

  const skipped = Math.max(totals.skipped, Object.keys(NEEDS).length - met.length);
  if (inCi && skipped > 0) notes.push(`In CI a skipped test counts as failed, and ${skipped} were skipped`);
  const failed = totals.failed + (inCi ? skipped : 0);
  const line = `${totals.passed} passed, ${failed} failed${skipped > 0 && !inCi ? `, ${skipped} skipped` : ""}`;
  console.log(["", ...notes, line].join("\n"));
  process.exitCode = failed > 0 ? 1 : 0;
});
