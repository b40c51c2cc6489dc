import { OrzoError, systemClock } from "@orzo/core";
import { createToken, listTokens, revokeToken } from "@orzo/core/access";
import { Command } from "commander";
import { duration } from "../config/values.ts";
import { printTable, spellTime, subcommand, withAccounts } from "./accounts.ts";
import type { SettingOptions } from "./options.ts";
import { operator } from "./site.ts";

function expiryAfter(lifetime: string | undefined) {
  if (lifetime === undefined) return null;
  const { data, error } = duration("1s", "3650d").safeParse(lifetime);
  if (error) throw new OrzoError("invalid", `--expires ${error.issues[0].message}`);
  return systemClock() + data;
}

const create = subcommand("create", "create a token that acts as a user, and print it")
  .argument("<user>")
  .requiredOption("--name <text>", "what it is for")
  .option("--expires <duration>", "how long it lasts, such as 90d (default: until it is revoked)")
  .action(async (user: string, { name, expires, ...options }: SettingOptions & { name: string; expires?: string }) => {
    const input = { user, name, expiresAt: expiryAfter(expires) };
    const { id, secret } = await withAccounts(options, (core) => createToken(core, operator, input));
    // Only the secret goes to standard output, for scripts.
    console.error(`Created the token ${id}. It is shown only this once:`);
    console.log(secret);
  });

const list = subcommand("list", "list the tokens of one user, or of all")
  .argument("[user]")
  .action(async (user: string | undefined, options: SettingOptions) => {
    const tokens = await withAccounts(options, (core) => listTokens(core, operator, { user }));
    const rows = tokens.map((it) => [
      it.id,
      it.user,
      it.name,
      ...[it.createdAt, it.expiresAt, it.lastUsedAt].map(spellTime),
    ]);
    printTable(["ID", "USER", "NAME", "CREATED", "EXPIRES", "LAST USED"], rows);
  });

const revoke = subcommand("revoke", "end a token, on every node")
  .argument("<id>", "as `orzo token list` shows it")
  .action(async (id: string, options: SettingOptions) => {
    await withAccounts(options, (core) => revokeToken(core, operator, id));
    console.log(`Revoked ${id}`);
  });

export const tokenCommand = new Command("token")
  .description("manage local users' API tokens; the server may be running")
  .addCommand(create)
  .addCommand(list)
  .addCommand(revoke);
