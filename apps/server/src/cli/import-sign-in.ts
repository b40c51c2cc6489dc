// How `orzo import gnocchi` signs in. Secrets come only from the environment, where no list of processes shows them.
import { OrzoError } from "@orzo/core";
import { readTextFile } from "@orzo/core/files";
import type { SignIn } from "@orzo/core/importing";
import { HttpClient } from "@orzo/core/net";

type Environment = Record<string, string | undefined>;

const KEYSTONE_OPTIONS = [
  ...["username", "user_id", "password", "user_domain_name", "user_domain_id", "trust_id"],
  ...["project_name", "project_id", "project_domain_name", "project_domain_id"],
  ...["application_credential_id", "application_credential_name", "application_credential_secret"],
];

/** As the `gnocchi` command chooses, but that `user`, if given, always means HTTP Basic. */
export function signInFrom(environment: Environment, user: string | undefined): SignIn {
  const os = (name: string) => environment[`OS_${name.toUpperCase()}`] || undefined;
  const basic = { user: user ?? (environment.GNOCCHI_USER || "admin"), password: environment.GNOCCHI_PASSWORD };
  if (user !== undefined || os("auth_type") === "gnocchi-basic") return basic;

  const [auth_url, token] = [os("auth_url"), os("token")];
  const hasSecret = os("password") ?? os("application_credential_secret");
  if (token && !(auth_url && hasSecret)) return { token: token.trim() };
  if (!auth_url) return basic;
  if (!hasSecret) {
    const advice = "set OS_PASSWORD or OS_APPLICATION_CREDENTIAL_SECRET, or give --user if Gnocchi has no Keystone";
    throw new OrzoError("invalid", `OS_AUTH_URL is set, so ${advice}`);
  }
  const given = Object.fromEntries(KEYSTONE_OPTIONS.map((name) => [name, os(name)]));
  const project = {
    project_name: given.project_name ?? os("tenant_name"),
    project_id: given.project_id ?? os("tenant_id"),
  };
  return { keystone: { ...given, ...project, auth_url } };
}

export function httpFrom({ OS_CACERT, OS_CERT, OS_KEY }: Environment, insecure: boolean | undefined): HttpClient {
  const [ca, cert, key] = [OS_CACERT, OS_CERT, OS_KEY || OS_CERT].map((file) =>
    file ? readTextFile(file) : undefined,
  );
  return new HttpClient({ ca, cert, key, insecure });
}
