import { groupBy } from "@orzo/core";
import { variableOf } from "../config/load.ts";
import { settingsSchema } from "../config/schema.ts";
import { settingLine, wrapped } from "../config/yaml-text.ts";
import type { Finding, Key, Plan, Verdict } from "./plan.ts";

const HEADINGS: Record<Verdict, string> = {
  carried: "Carries over",
  needless: "No longer needed",
  lost: "Does not carry over",
  broken: "Could not be loaded",
};

const KEYS = Object.keys(settingsSchema.shape) as Key[];

const inOrder = <Held>(values: Map<Key, Held>) =>
  [...values].sort(([one], [other]) => KEYS.indexOf(one) - KEYS.indexOf(other));

export const variablesOf = (plan: Plan): string[] => inOrder(plan.withheld).map(([key]) => variableOf(key));

export function settingsFileOf(plan: Plan): string {
  const block = (heading: string, lines: string[]) =>
    lines.length > 0 ? ["", ...wrapped(heading, "## "), ...lines] : [];
  return [
    "## Made by `orzo check`. `orzo config sample` prints every setting.",
    ...inOrder(plan.settings).map(([key, value]) => settingLine(key, value)),
    ...block(
      "Stores of Orzo's own, once you have made them. Until then it keeps everything in its data folder.",
      inOrder(plan.suggested).map(([key, value]) => `# ${settingLine(key, value)}`),
    ),
    ...block(
      "Secrets, and what Orzo refuses without them, go in these variables. `orzo check --secrets FILE` writes them.",
      variablesOf(plan).map((name) => `##   ${name}`),
    ),
    "",
  ].join("\n");
}

/** systemd's EnvironmentFile and the shell read these quotes alike. */
export const secretsFileOf = (plan: Plan): string =>
  inOrder(plan.withheld)
    .map(([key, value]) => `${variableOf(key)}="${String(value).replace(/[\\"$`]/g, "\\$&")}"\n`)
    .join("");

/** With paths from `root`, by file and line. */
export function findingsOf({ findings }: Plan, root: string): Finding[] {
  const shorten = (text: string) => (root === "/" ? text : text.replaceAll(`${root}/`, ""));
  return findings
    .map((finding) => ({ ...finding, file: shorten(finding.file), note: shorten(finding.note) }))
    .sort((one, other) => one.file.localeCompare(other.file, "en") || (one.line ?? 0) - (other.line ?? 0));
}

/** Names each section once. */
const listOf = (options: string[]): string =>
  [...groupBy(options, (option) => option.slice(0, option.indexOf("] ") + 2))]
    .map(([section, inIt]) => section + inIt.map((option) => option.slice(section.length)).join(", "))
    .join("; ");

/** Options with one reason share it, and copies of a file that fare alike share their lines. */
function describeFiles(findings: Finding[]): string[] {
  const bodyOf = (inFile: Finding[]) =>
    [...groupBy(inFile, ({ note }) => note)].flatMap(([note, alike]) => {
      const options = new Set(alike.flatMap(({ option }) => option ?? []));
      const lines = wrapped(options.size > 0 ? `${listOf([...options])}: ${note}` : note, "      ");
      return lines.map((line, at) => (at === 0 ? line.slice(2) : line));
    });
  const files = [...groupBy(findings, ({ file }) => file)].map(([file, inFile]) => ({ file, body: bodyOf(inFile) }));
  const alike = groupBy(files, ({ body }) => body.join("\n")).values();
  return [...alike].flatMap((same) => [...same.map(({ file }) => `  ${file}`), ...same[0].body]);
}

export function reportOf(findings: Finding[], steps: string[]): string[] {
  const sections = Object.entries(HEADINGS).flatMap(([verdict, heading]) => {
    const those = findings.filter((finding) => finding.verdict === verdict);
    return those.length > 0 ? [`${heading} (${those.length})`, ...describeFiles(those), ""] : [];
  });
  const numbered = steps.flatMap((step, index) =>
    wrapped(step, "      ").map((line, at) => (at === 0 ? `${`${index + 1}.`.padStart(5)}${line.slice(5)}` : line)),
  );
  return [...sections, ...(steps.length > 0 ? ["Left to do", ...numbered, ""] : [])];
}
