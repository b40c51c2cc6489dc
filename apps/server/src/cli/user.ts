import type { Role } from "@orzo/core";
import { createUser, deleteUser, listUsers, ROLES, resetPassword } from "@orzo/core/access";
import { Command, Option } from "commander";
import { printTable, spellTime, subcommand, withAccounts } from "./accounts.ts";
import type { SettingOptions } from "./options.ts";
import { operator } from "./site.ts";

function printCredentials({ name, password }: { name: string; password: string | null }): void {
  console.log(`Sign in with:\n  Name:     ${name}\n  Password: ${password}`);
}

const add = subcommand("add", "create a user, and print their random password")
  .argument("<name>")
  .addOption(new Option("--role <role>", "what they may do").choices(ROLES).default("member"))
  .option("--project <id>", "their project; members and readers need one")
  .action(async (name: string, { role, project, ...options }: SettingOptions & { role: Role; project?: string }) => {
    printCredentials(await withAccounts(options, (core) => createUser(core, operator, { name, role, project })));
  });

const list = subcommand("list", "list the users").action(async (options: SettingOptions) => {
  const users = await withAccounts(options, (core) => listUsers(core, operator));
  const rows = users.map(({ name, role, project, createdAt }) => [name, role, project ?? "-", spellTime(createdAt)]);
  printTable(["NAME", "ROLE", "PROJECT", "CREATED"], rows);
});

const remove = subcommand("remove", "delete a user, with their sessions and tokens; what they created stays")
  .argument("<name>")
  .action(async (name: string, options: SettingOptions) => {
    await withAccounts(options, (core) => deleteUser(core, operator, name));
    console.log(`Removed ${name}`);
  });

const reset = subcommand("reset-password", "give a user a new random password and end their sessions")
  .argument("<name>")
  .action(async (name: string, options: SettingOptions) => {
    printCredentials(await withAccounts(options, (core) => resetPassword(core, operator, name)));
  });

export const userCommand = new Command("user")
  .description("manage local users; the server may be running")
  .addCommand(add)
  .addCommand(list)
  .addCommand(remove)
  .addCommand(reset);
