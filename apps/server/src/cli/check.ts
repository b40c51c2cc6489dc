import { writeFileSync } from "node:fs";
import { messageOf, OrzoError } from "@orzo/core";
import { maskSecrets } from "@orzo/core/pipeline/config/secrets";
import { Command } from "commander";
import { checkFolder } from "../check/check.ts";
import { findingsOf, reportOf, secretsFileOf, settingsFileOf, variablesOf } from "../check/print.ts";
import { printable } from "./report.ts";

function writeSecrets(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: "wx", mode: 0o600 });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === "EEXIST";
    throw new OrzoError("invalid", `Cannot write ${file}: ${exists ? "it exists already" : messageOf(error)}`);
  }
}

async function run(folder: string, options: { secrets?: string; json?: boolean }): Promise<void> {
  const { root, plan } = await checkFolder(folder);
  // A loader's message may quote a URL from its file.
  const findings = findingsOf(plan, root).map((finding) => ({ ...finding, note: maskSecrets(finding.note) }));
  const [variables, settings] = [variablesOf(plan), settingsFileOf(plan)];
  if (options.secrets) writeSecrets(options.secrets, secretsFileOf(plan));
  const supply = options.secrets
    ? `Give Orzo the variables in ${options.secrets}, as docs/check.md shows.`
    : "Set the variables that orzo.yaml lists at its end; --secrets FILE writes them to a file that only you can read.";
  const steps = [...(variables.length > 0 ? [supply] : []), ...plan.steps];

  if (options.json) console.log(JSON.stringify({ findings, steps, variables, settings }, null, 2));
  else {
    console.error(reportOf(findings, steps).map(printable).join("\n"));
    process.stdout.write(settings);
  }
  if (findings.some(({ verdict }) => verdict === "broken")) process.exitCode = 1;
}

export const checkCommand = new Command("check")
  .description("say what carries over from Ceilometer's, Gnocchi's and Aodh's configuration, and print orzo.yaml")
  .argument("<folder>", "/etc, one service's folder, or a copy")
  .option("--secrets <file>", "write the passwords, which are never printed, to a new file of variables")
  .option("--json", "print the report and the settings as JSON")
  .action(run);
