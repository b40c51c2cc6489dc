// The parts of Keystone's v3 API that all its clients here share.
import { z } from "zod";

/** Named as the options of keystoneauth. An id wins over a name, and a domain that is not named is `Default`. */
export interface Credentials {
  username?: string;
  user_id?: string;
  password?: string;
  user_domain_name?: string;
  user_domain_id?: string;
  project_name?: string;
  project_id?: string;
  project_domain_name?: string;
  project_domain_id?: string;
  application_credential_id?: string;
  application_credential_name?: string;
  application_credential_secret?: string;
  /** Instead of a project. */
  trust_id?: string;
}

/** `url` may end in /v3 or not. */
export const v3Url = (url: string): string => `${url.replace(/(\/v3)?\/*$/, "")}/v3`;

const domainOf = (id: string | undefined, name = "Default") => (id ? { id } : { name });

function authOf(given: Credentials) {
  const { user_id, project_id, project_name, application_credential_id: id } = given;
  const user = user_id
    ? { id: user_id }
    : { name: given.username, domain: domainOf(given.user_domain_id, given.user_domain_name) };
  const secret = given.application_credential_secret;
  if (secret) {
    const application_credential = id ? { id, secret } : { name: given.application_credential_name, user, secret };
    return { identity: { methods: ["application_credential"], application_credential } };
  }
  const project = project_id
    ? { id: project_id }
    : project_name && { name: project_name, domain: domainOf(given.project_domain_id, given.project_domain_name) };
  return {
    identity: { methods: ["password"], password: { user: { ...user, password: given.password } } },
    scope: given.trust_id ? { "OS-TRUST:trust": { id: given.trust_id } } : project ? { project } : undefined,
  };
}

/** What to send to `/v3/auth/tokens`. Without a project, the token is for the user's default one, or else unscoped. */
export const tokenRequest = (credentials: Credentials) => ({
  method: "POST",
  headers: { "content-type": "application/json" },
  body: JSON.stringify({ auth: authOf(credentials) }),
});

export const catalogSchema = z.array(
  z.object({
    type: z.string(),
    endpoints: z.array(z.object({ interface: z.string(), region_id: z.string().nullish(), url: z.string() })),
  }),
);

export type Catalog = z.output<typeof catalogSchema>;

/** Names under which clouds list the same service, the preferred one first. */
const ALIASES = [
  ["block-storage", "volumev3", "volumev2", "volume", "block-store"],
  ["shared-file-system", "sharev2", "share"],
  ["container-infrastructure-management", "container-infrastructure", "container-infra"],
  ["baremetal", "bare-metal"],
  ["workflow", "workflowv2"],
];

/** The URLs listed for a type of service or, if there are none, for its first alias that has some. */
export function endpointsIn(catalog: Catalog, type: string, where: { interface?: string; region?: string }): string[] {
  const wanted = (where.interface ?? "public").replace(/url$/i, "");
  const urlsOf = (name: string) =>
    catalog
      .flatMap((service) => (service.type === name ? service.endpoints : []))
      .filter((one) => one.interface === wanted && (!where.region || one.region_id === where.region))
      .map(({ url }) => url);
  const names = [type, ...(ALIASES.find((aliases) => aliases.includes(type)) ?? [])];
  return [...new Set(names.map(urlsOf).find((urls) => urls.length > 0))];
}
