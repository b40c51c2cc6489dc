// Reads the JSON reports of the test runners, as counts and the failed tests.
import { existsSync, readFileSync } from "node:fs";
import { relative } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { ROOT } from "./run.mjs";

const SHOWN_FAILURES = 5;
const SHOWN_LINES = 20;
const SHOWN_COLUMNS = 200;

const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined);

/** A file that fails outside its tests, as in a hook, has a `message` of its own. */
function failuresOfFile({ name, message, assertionResults }) {
  const file = relative(ROOT, name);
  const tests = assertionResults
    .filter(({ status }) => status === "failed")
    .map(({ fullName, failureMessages }) => ({ name: `${file}: ${fullName}`, error: failureMessages.join("\n") }));
  return message ? [{ name: file, error: message }, ...tests] : tests;
}

export function readVitestReport(file) {
  const report = read(file);
  return (
    report && {
      passed: report.numPassedTests,
      failed: report.numFailedTests,
      skipped: report.numPendingTests + report.numTodoTests,
      failures: report.testResults.flatMap(failuresOfFile),
    }
  );
}

const specsOf = ({ specs = [], suites = [] }) => [...specs, ...suites.flatMap(specsOf)];

function failureOfSpec({ file, title, tests }) {
  const errors = tests.flatMap(({ results }) => results).flatMap((result) => result.errors);
  const { location } = errors[0] ?? {};
  const place = location ? `, at ${relative(ROOT, location.file)}:${location.line}` : "";
  return { name: `${file}: ${title}${place}`, error: errors.map(({ message }) => message).join("\n") };
}

export function readPlaywrightReport(file) {
  const report = read(file);
  return (
    report && {
      passed: report.stats.expected,
      failed: report.stats.unexpected + report.stats.flaky,
      skipped: report.stats.skipped,
      failures: specsOf(report)
        .filter(({ ok }) => !ok)
        .map(failureOfSpec),
    }
  );
}

/** The first failures, each with the start of its error. A CI that keeps only a log's end still shows these. */
export const describeFailures = (failures) =>
  failures.slice(0, SHOWN_FAILURES).flatMap(({ name, error }) => [
    `  ${name}`,
    ...stripVTControlCharacters(error)
      .split("\n")
      .filter((line) => line.trim() !== "")
      .slice(0, SHOWN_LINES)
      .map((line) => `    ${line.slice(0, SHOWN_COLUMNS)}`),
  ]);
