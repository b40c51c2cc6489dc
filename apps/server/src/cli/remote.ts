import { OrzoError } from "@orzo/core";
import type { Command } from "commander";
import type { Client, ClientOptions } from "../../../../types/client.d.ts";
import { ClientError, createClient } from "../client/client.ts";
import { printable } from "./report.ts";
import { clientOptionsOf, SIGN_IN_ADVICE, withSignInOptions } from "./sign-in.ts";

/** Completes a command that asks a running server, and prints the text that `ask` gives. */
export function askingServer<Options>(
  command: Command,
  ask: (server: ClientOptions, options: Options) => Promise<string>,
): Command {
  withSignInOptions(command);
  return command.action(async () => {
    const options = command.opts();
    const server = clientOptionsOf(options);
    const text = await ask(server, options as Options).catch((error) => {
      if (!(error instanceof ClientError)) throw error;
      const isAnonymous = error.status === 401 && !(server.token || server.user || server.keystone);
      throw new OrzoError("invalid", isAnonymous ? `${SIGN_IN_ADVICE} (HTTP 401)` : printable(error.message));
    });
    // A reader such as `head` may stop early.
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    });
    // The program exits soon after the action, and a slow pipe must not lose the end of the text.
    await new Promise((written) => process.stdout.write(text, written));
  });
}

/** The same for a call of the client, whose answer is printed with `tabulate` or as JSON. */
export const remoteCommand = <Options, Answer>(
  command: Command,
  ask: (client: Client, options: Options) => Promise<Answer>,
  tabulate: (answer: Answer, options: Options) => string,
): Command =>
  askingServer(command.option("--json", "print JSON"), async (server, options: Options & { json?: boolean }) => {
    const answer = await ask(createClient(server), options);
    return `${options.json ? JSON.stringify(answer, null, 2) : tabulate(answer, options)}\n`;
  });
