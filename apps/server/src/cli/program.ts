import { Command } from "commander";
import manifest from "../../../../package.json" with { type: "json" };
import { backupCommand, restoreCommand } from "./backup.ts";
import { checkCommand } from "./check.ts";
import { configCommand } from "./config.ts";
import { expireCommand } from "./expire.ts";
import { importCommand } from "./import.ts";
import { measuresCommand } from "./measures/commands.ts";
import { notificationCommand } from "./notification.ts";
import { pollsterCommand } from "./pollster.ts";
import { serveCommand } from "./serve.ts";
import { statusCommand } from "./status.ts";
import { storageCommand } from "./storage.ts";
import { telemetryCommands } from "./telemetry/commands.ts";
import { tokenCommand } from "./token.ts";
import { usageCommand } from "./usage.ts";
import { userCommand } from "./user.ts";
import { verifyCommand } from "./verify.ts";

const GROUPS = {
  "Setting up:": [serveCommand, configCommand, checkCommand, importCommand],
  "Asking a running server:": [usageCommand, measuresCommand, ...telemetryCommands],
  "Looking after a site, with the server's --data-dir or --config:": [
    statusCommand,
    userCommand,
    tokenCommand,
    verifyCommand,
    backupCommand,
    restoreCommand,
    storageCommand,
    expireCommand,
  ],
  "Trying definitions:": [pollsterCommand, notificationCommand],
};

export const program = new Command("orzo")
  .description(manifest.description)
  .version(manifest.version)
  .addHelpCommand(new Command("help").argument("[command]").description("show a command's options").helpGroup("Help:"))
  .addHelpText("after", "\nStart with `orzo serve`, or look around with `orzo serve --demo`.");

for (const [heading, commands] of Object.entries(GROUPS)) {
  for (const command of commands) program.addCommand(command.helpGroup(heading));
}
