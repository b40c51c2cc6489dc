import { OrzoError, withoutCredentials } from "@orzo/core";
import type { Command } from "commander";
import { program } from "./cli/program.ts";

/** The messages of the argument parser, like those of drivers, can quote the URL that they were given. */
function wordErrors(command: Command, line = command.name()): void {
  command.showHelpAfterError(`See: ${line} --help`);
  command.configureOutput({ outputError: (message, write) => write(withoutCredentials(message)) });
  for (const child of command.commands) wordErrors(child, `${line} ${child.name()}`);
}

try {
  wordErrors(program);
  await program.parseAsync();
  // A timer or socket that a plugin has left open would keep the process alive.
  setTimeout(() => process.exit(), 1000).unref();
} catch (error) {
  // Anything but an OrzoError is a bug, and its stack is what a report needs.
  const report = error instanceof OrzoError ? error.message.replace(/\s*\n\s*/g, " ") : (error as Error).stack;
  console.error(`orzo: ${withoutCredentials(report ?? String(error))}`);
  process.exit(1);
}
