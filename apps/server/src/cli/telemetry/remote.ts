import { OrzoError } from "@orzo/core";
import { type Command, Option } from "commander";
import type { Client, ClientOptions } from "../../../../../types/client.d.ts";
import { ClientError, createClient } from "../../client/client.ts";
import { printable } from "../report.ts";

const DEFAULT_URL = "http://127.0.0.1:8041";

/** Each is the flag --os-NAME and the variable OS_NAME, as for OpenStack's own commands. */
const KEYSTONE_OPTIONS = [
  ...["auth_url", "username", "user_id", "password", "user_domain_name", "user_domain_id", "region_name", "interface"],
  ...["project_name", "project_id", "project_domain_name", "project_domain_id", "tenant_name", "tenant_id"],
  ...["application_credential_id", "application_credential_name", "application_credential_secret"],
].map((name) => {
  const option = new Option(`--os-${name.replaceAll("_", "-")} <value>`).env(`OS_${name.toUpperCase()}`);
  return { name, option: option.hideHelp() };
});

function clientOptionsOf(given: Record<string, string | undefined>): ClientOptions {
  const { url, token, user, password } = given;
  const os = Object.fromEntries(
    KEYSTONE_OPTIONS.map(({ name, option }) => [name, given[option.attributeName()] || undefined]),
  );
  if (token || user || !os.auth_url) return { url: url ?? DEFAULT_URL, token, user, password };
  const project = { project_name: os.project_name ?? os.tenant_name, project_id: os.project_id ?? os.tenant_id };
  return { url, keystone: { ...os, ...project, auth_url: os.auth_url } };
}

/** Completes a command that asks a running server, and prints the text that `ask` gives. */
export function askingServer<Options>(
  command: Command,
  ask: (server: ClientOptions, options: Options) => Promise<string>,
): Command {
  command
    .addOption(
      new Option("--url <url>", `Orzo's address (default: from Keystone's catalog, or ${DEFAULT_URL})`).env("ORZO_URL"),
    )
    .addOption(new Option("--token <token>", "an API token, or one of Keystone's").env("ORZO_TOKEN"))
    .addOption(new Option("--user <name>", "one of Orzo's own users").env("ORZO_USER"))
    .addOption(new Option("--password <password>", "that user's password").env("ORZO_PASSWORD"))
    .addHelpText(
      "after",
      "\nWithout a token or user, it signs in to Keystone with OS_AUTH_URL and the other OS_* variables,\nor with the same as flags: --os-auth-url, --os-username, --os-password, --os-project-name…",
    );
  for (const { option } of KEYSTONE_OPTIONS) command.addOption(option);
  return command.action(async () => {
    const options = command.opts();
    const text = await ask(clientOptionsOf(options), options as Options).catch((error) => {
      throw error instanceof ClientError ? new OrzoError("invalid", printable(error.message)) : error;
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
