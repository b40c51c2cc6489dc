// How the APIs learn who is asking, and how the services themselves sign in.
import { lackOf } from "../node/outbound.ts";
import type { Key } from "./plan.ts";
import type { Option, Service } from "./service.ts";

const CREDENTIALS = "service_credentials";

/** The settings under `service_credentials`, with the deprecated names of their options. */
const SIGN_IN = {
  username: "user_name user-name os_username",
  user_id: "",
  password: "os_password",
  user_domain_name: "",
  user_domain_id: "",
  project_name: "tenant_name tenant-name os_tenant_name",
  project_id: "tenant_id tenant-id os_tenant_id",
  project_domain_name: "",
  project_domain_id: "",
  application_credential_id: "",
  application_credential_name: "",
  application_credential_secret: "",
};

const idsIn = (section: string, names: string) =>
  names
    .split(" ")
    .filter(Boolean)
    .map((name) => `${section}.${name}`);

/** `auth_section` moves the options of signing in to another section. */
function signInSectionOf(service: Service, section: string): string {
  const moved = service.find([`${section}.auth_section`]);
  service.judge(moved, "carried", "The options were read from that section");
  return moved?.value.toLowerCase() ?? section;
}

const carryUrl = (service: Service, option: Option | undefined, key: Key): boolean =>
  service.carry(option, key, option?.value.replace(/\/(v2\.0|v3)?\/?$/, ""));

function carryKeystone(service: Service): void {
  const section = signInSectionOf(service, "keystone_authtoken");
  const inner = service.find([`${section}.auth_url`, "keystone_authtoken.identity_uri"]);
  const outer = service.find(idsIn("keystone_authtoken", "www_authenticate_uri auth_uri"));
  carryUrl(service, inner ?? outer, "keystone.url");
  if (inner) carryUrl(service, outer, "keystone.public_url");
  const cacheTime = service.find(["keystone_authtoken.token_cache_time"]);
  service.carry(cacheTime, "keystone.cache_time", cacheTime?.value === "-1" ? "0" : undefined);
  service.carry(service.find(["keystone_authtoken.http_connect_timeout"]), "keystone.timeout");
  if (section !== "keystone_authtoken" && section !== CREDENTIALS) {
    const entries = service.open.filter((entry) => entry.section === section);
    service.judge({ entries }, "needless", "Orzo needs no account in Keystone to validate tokens");
  }
}

/** `unstated` is the mode of the service where no option names one. */
export function carryAuthMode(service: Service, unstated: string): void {
  const { plan } = service;
  const stated = service.find(["api.auth_mode"]);
  const mode = stated?.value ?? unstated;
  if (mode === "keystone" && (plan.get("auth.mode") ?? mode) === mode) carryKeystone(service);
  const refusal =
    mode === "keystone" && !plan.get("keystone.url") && !plan.get("auth.mode")
      ? "No option gives Keystone's address; set auth.mode and keystone.url yourself"
      : plan.set("auth.mode", mode);
  service.judge(stated, refusal ? "lost" : "carried", refusal ?? "As auth.mode");
  if (!stated && refusal)
    plan.steps.push(`The API of ${service.name} uses ${mode}, which does not carry over. ${refusal}.`);
}

export function carryAddress(gnocchi: Service): void {
  const host = gnocchi.find(["api.host"]);
  const mode = gnocchi.plan.get("auth.mode");
  const isTrusting = mode === "basic" || mode === "remoteuser";
  if (isTrusting && !/^(localhost|::1|127(\.\d+){3})$/.test(host?.value ?? "")) {
    const note = `With auth.mode ${mode}, whoever reaches the port can act as administrator, so Orzo stays on loopback`;
    gnocchi.judge(host, "lost", note);
    gnocchi.plan.steps.push(`${note}. To listen elsewhere, set api.host, and auth.trust_network or another mode.`);
  } else if (!gnocchi.carry(host, "api.host")) {
    gnocchi.plan.steps.push("Orzo listens on 127.0.0.1. Set api.host if clients or a proxy reach it from other hosts.");
  }
}

/** Returns whether the section has a whole account, which is then Orzo's. */
function carryAccount(service: Service, section: string): boolean {
  const url = service.find(idsIn(section, "auth_url os_auth_url"));
  const given = new Map(
    Object.entries(SIGN_IN).map(([name, old]) => [name, service.find(idsIn(section, `${name} ${old}`))]),
  );
  const account = Object.fromEntries([...given].map(([name, option]) => [name, option?.value]));
  if (!url || lackOf({ ...account, auth_url: url.value })) return false;
  // Orzo refuses the address without the secret, so the two are supplied together.
  if (!carryUrl(service, { ...url, secret: true }, `${CREDENTIALS}.auth_url`)) return false;
  for (const [name, option] of given) service.carry(option, `${CREDENTIALS}.${name}` as Key);

  const own = (names: string, ...more: string[]) => service.find([...idsIn(CREDENTIALS, names), ...more]);
  service.carry(own("region_name os_region_name", "DEFAULT.os_region_name"), `${CREDENTIALS}.region_name`);
  service.carry(own("interface os_endpoint_type"), `${CREDENTIALS}.interface`);
  service.carry(own("insecure"), `${CREDENTIALS}.insecure`);
  service.carry(own("timeout", "DEFAULT.http_timeout"), `${CREDENTIALS}.timeout`);
  service.carryFile(own("cafile os_cacert"), `${CREDENTIALS}.cafile`);
  return true;
}

/** Orzo has one account, so the first service that has a whole one gives it. */
export function carryCredentials(service: Service): void {
  const section = signInSectionOf(service, CREDENTIALS);
  const rest = () => ({ entries: service.open.filter((entry) => [section, CREDENTIALS].includes(entry.section)) });
  const type = service.find(idsIn(section, "auth_type auth_plugin"));
  if (type?.value.startsWith("gnocchi-")) {
    service.carry(service.find([`${section}.user`]), "pipeline.creator");
    service.judge(rest(), "needless", "Orzo stores samples without signing in to itself");
  } else if (service.plan.get(`${CREDENTIALS}.auth_url`)) {
    service.judge(rest(), "lost", "Orzo signs in as Ceilometer did. For trust+ actions, that user is the trustee");
  } else if (carryAccount(service, section)) {
    service.judge(type, "needless", "Orzo tells the way of signing in from the other settings");
  } else {
    service.judge(rest(), "lost", "Orzo needs auth_url, with a user and password or an application credential");
  }
}

/** Gnocchi derives the ids of resources from their creator, which is whoever Ceilometer signed in as. */
export function carryCreator({ plan }: Service): void {
  const ids = [plan.settings.get(`${CREDENTIALS}.user_id`), plan.settings.get(`${CREDENTIALS}.project_id`)];
  if (ids.every(Boolean)) plan.set("pipeline.creator", ids.join(":"));
  if (plan.get("pipeline.creator")) return;
  plan.steps.push(
    "Set pipeline.creator to the creator that Gnocchi shows on Ceilometer's resources, as USER_ID:PROJECT_ID. " +
      "Otherwise imported disks and interfaces, whose ids derive from it, are made a second time.",
  );
}
