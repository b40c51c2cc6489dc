// How the commands that ask a running server find it and sign in.
import { type Command, Option } from "commander";
import type { ClientOptions } from "../../../../types/client.d.ts";

const DEFAULT_URL = "http://127.0.0.1:8041";

/** Each is the flag --os-NAME and the variable OS_NAME, as for OpenStack's own commands. */
const OPENSTACK_OPTIONS = [
  ...["auth_type", "endpoint", "token"],
  ...["auth_url", "username", "user_id", "password", "user_domain_name", "user_domain_id", "region_name", "interface"],
  ...["project_name", "project_id", "project_domain_name", "project_domain_id", "tenant_name", "tenant_id"],
  ...["application_credential_id", "application_credential_name", "application_credential_secret"],
].map((name) => {
  const option = new Option(`--os-${name.replaceAll("_", "-")} <value>`).env(`OS_${name.toUpperCase()}`);
  return { name, option: option.hideHelp() };
});

const HELP = `
Without a token or user, it takes the variables of the gnocchi and aodh commands:
OS_AUTH_URL and the rest of an openrc file, or OS_ENDPOINT with OS_USERNAME and
OS_PASSWORD or with OS_TOKEN. Each is also a flag, such as --os-auth-url.`;

export const SIGN_IN_ADVICE = "Sign in: set ORZO_USER and ORZO_PASSWORD, or ORZO_TOKEN, or the usual OS_* variables";

export function withSignInOptions(command: Command): Command {
  const own = [
    new Option("--url <url>", `Orzo's address; by default as OS_* say, or ${DEFAULT_URL}`).env("ORZO_URL"),
    new Option("--token <token>", "an API token, or one of Keystone's").env("ORZO_TOKEN"),
    new Option("--user <name>", "one of Orzo's own users").env("ORZO_USER"),
    new Option("--password <password>", "that user's password").env("ORZO_PASSWORD"),
  ];
  for (const option of own) command.addOption(option.helpGroup("Signing in:"));
  for (const { option } of OPENSTACK_OPTIONS) command.addOption(option);
  return command.addHelpText("after", HELP);
}

/** OS_ENDPOINT may be another service's, so it gets only the credentials that came with it. */
export function clientOptionsOf(given: Record<string, string | undefined>): ClientOptions {
  const { url, token, user, password } = given;
  if (token || user) return { url: url ?? DEFAULT_URL, token, user, password };

  const os = Object.fromEntries(
    OPENSTACK_OPTIONS.map(({ name, option }) => [name, given[option.attributeName()] || undefined]),
  );
  const isBasic = os.auth_type === "http_basic";
  if (os.auth_url && !isBasic && os.auth_type !== "admin_token") {
    const project = { project_name: os.project_name ?? os.tenant_name, project_id: os.project_id ?? os.tenant_id };
    return { url, keystone: { ...os, ...project, auth_url: os.auth_url } };
  }
  const credentials = os.token && !isBasic ? { token: os.token } : { user: os.username, password: os.password };
  return { url: url ?? os.endpoint ?? DEFAULT_URL, ...credentials };
}
