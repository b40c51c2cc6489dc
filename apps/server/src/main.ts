import { OrzoError, withoutCredentials } from "@orzo/core";
import { Command } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { backupCommand, restoreCommand } from "./cli/backup.ts";
import { checkCommand } from "./cli/check.ts";
import { configCommand } from "./cli/config.ts";
import { expireCommand } from "./cli/expire.ts";
import { importCommand } from "./cli/import.ts";
import { measuresCommand } from "./cli/measures/commands.ts";
import { notificationCommand } from "./cli/notification.ts";
import { pollsterCommand } from "./cli/pollster.ts";
import { serveCommand } from "./cli/serve.ts";
import { statusCommand } from "./cli/status.ts";
import { storageCommand } from "./cli/storage.ts";
import { telemetryCommands } from "./cli/telemetry/commands.ts";
import { tokenCommand } from "./cli/token.ts";
import { usageCommand } from "./cli/usage.ts";
import { userCommand } from "./cli/user.ts";
import { verifyCommand } from "./cli/verify.ts";

const program = new Command("orzo")
  .description(manifest.description)
  .version(manifest.version)
  .addCommand(serveCommand)
  .addCommand(checkCommand)
  .addCommand(configCommand)
  .addCommand(statusCommand)
  .addCommand(usageCommand)
  .addCommand(importCommand)
  .addCommand(measuresCommand)
  .addCommand(verifyCommand)
  .addCommand(backupCommand)
  .addCommand(restoreCommand)
  .addCommand(storageCommand)
  .addCommand(expireCommand)
  .addCommand(pollsterCommand)
  .addCommand(notificationCommand)
  .addCommand(userCommand)
  .addCommand(tokenCommand);

for (const command of telemetryCommands) program.addCommand(command);

/** The messages of the argument parser, like those of drivers, can quote the URL that they were given. */
function screenErrors(command: Command): void {
  command.configureOutput({ outputError: (message, write) => write(withoutCredentials(message)) });
  command.commands.forEach(screenErrors);
}

try {
  screenErrors(program);
  await program.parseAsync();
  // A timer or socket that a plugin has left open would keep the process alive.
  setTimeout(() => process.exit(), 1000).unref();
} catch (error) {
  // Anything but an OrzoError is a bug, and its stack is what a report needs.
  const report = error instanceof OrzoError ? error.message.replace(/\s*\n\s*/g, " ") : (error as Error).stack;
  console.error(`orzo: ${withoutCredentials(report ?? String(error))}`);
  process.exit(1);
}
