import { z } from "zod";
import { catalogSchema, endpointsIn, tokenRequest, v3Url } from "../openstack/identity.ts";
import { exchange, type Reply, type Request, textOf } from "./http.ts";
import { misconfigured, outage } from "./object-store.ts";
import type { StoreUrl } from "./store-url.ts";

export interface SwiftSession {
  token: string;
  /** The account's address. */
  storageUrl: string;
}

export type SignIn = () => Promise<SwiftSession>;

const replySchema = z.object({ token: z.object({ catalog: catalogSchema }) });

async function ask(service: string, address: string, init: Request, seconds: number): Promise<Reply> {
  const reply = await exchange(service, address, init, seconds);
  if (reply.status < 300) return reply;
  if (reply.status === 401 || reply.status === 403) throw misconfigured(`${service} refused the credentials for Swift`);
  throw (reply.status >= 500 ? outage : misconfigured)(`${service} answered ${reply.status}; check auth_url`);
}

/** With the option `project`, through Keystone v3; otherwise by Swift's own v1 scheme. */
export function signInFor(url: StoreUrl): SignIn {
  const options = url.options(
    "auth_url",
    "user",
    "key",
    "project",
    "user_domain",
    "project_domain",
    "region",
    "interface",
  );
  const { user, key, project, region } = options;
  const authUrl = url.endpoint("auth_url", options.auth_url);
  if (!user || !key) throw url.invalid("needs the options user and key");

  if (!project) {
    return async () => {
      const { headers } = await ask(
        "Swift",
        authUrl,
        { headers: { "x-auth-user": user, "x-auth-key": key } },
        url.timeoutSeconds,
      );
      const [token, storageUrl] = [headers.get("x-auth-token"), headers.get("x-storage-url")];
      if (token && storageUrl) return { token, storageUrl };
      throw misconfigured("auth_url gave no Swift token; for Keystone, add the option project");
    };
  }

  const request = tokenRequest({
    username: user,
    password: key,
    user_domain_name: options.user_domain,
    project_name: project,
    project_domain_name: options.project_domain,
  });
  return async () => {
    const reply = await ask("Keystone", `${v3Url(authUrl)}/auth/tokens`, request, url.timeoutSeconds);
    const catalog = replySchema.safeParse(JSON.parse(textOf(reply))).data?.token.catalog ?? [];
    const [endpoint] = endpointsIn(catalog, "object-store", { interface: options.interface, region });
    if (!endpoint) throw misconfigured("Keystone's catalog has no object-store endpoint for this interface and region");
    return { token: reply.headers.get("x-subject-token") ?? "", storageUrl: endpoint };
  };
}
