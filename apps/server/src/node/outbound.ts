import { OrzoError } from "@orzo/core";
import { readTextFile } from "@orzo/core/files";
import { type AddressPolicy, HttpClient } from "@orzo/core/net";
import { OpenStackSession, type ServiceCredentials } from "@orzo/core/openstack";
import type { Settings } from "../config/schema.ts";

const PREFIX = "service_credentials.";

const addressesOf = (settings: Settings): AddressPolicy => ({
  refuse: ["link-local"],
  allow: settings["polling.allowed_addresses"],
  setting: "polling.allowed_addresses",
});

/** For polled APIs outside the catalog. */
export function pollingHttpOf(settings: Settings): HttpClient {
  const file = settings["polling.ca_file"];
  return new HttpClient({ addresses: addressesOf(settings), ca: file && readTextFile(file) });
}

/** The setting that these credentials still need, if any. */
export function lackOf(given: ServiceCredentials): string | undefined {
  const hasUser = given.username ?? given.user_id;
  if (given.application_credential_id ?? given.application_credential_name) {
    if (!given.application_credential_secret) return "application_credential_secret";
    return (given.application_credential_id ?? hasUser) ? undefined : "username";
  }
  if (given.application_credential_secret) return "application_credential_id";
  if (!hasUser) return "username";
  return given.password ? undefined : "password";
}

/** None unless `service_credentials.auth_url` is set. It contacts nothing until it is used. */
export function openStackOf(settings: Settings): OpenStackSession | undefined {
  const auth_url = settings["service_credentials.auth_url"];
  if (!auth_url) return undefined;
  const section = Object.entries(settings).filter(([key]) => key.startsWith(PREFIX));
  const credentials = {
    ...Object.fromEntries(section.map(([key, value]) => [key.slice(PREFIX.length), value])),
    auth_url,
  };
  const lack = lackOf(credentials);
  if (lack) throw new OrzoError("invalid", `${PREFIX}${lack} is required with ${PREFIX}auth_url`);

  const file = settings["service_credentials.cafile"];
  const trust = { ca: file && readTextFile(file), insecure: settings["service_credentials.insecure"] };
  return new OpenStackSession(credentials, new HttpClient({ addresses: addressesOf(settings), ...trust }));
}
