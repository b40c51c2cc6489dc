import { createHmac } from "node:crypto";
import { OrzoError } from "../../base/index.ts";
import { basicAuthorization, type Sign } from "../../net/index.ts";
import type { Plugin } from "../../plugins/plugin.ts";
import type { Authenticator } from "./authenticator.ts";

/** The parts of a query that version 2 of S3's signature covers. */
const SUBRESOURCE =
  /^(acl|delete|lifecycle|location|logging|notification|partNumber|policy|requestPayment|torrent|uploadId|uploads|versionId|versioning|versions|website|response-(cache-control|content-(disposition|encoding|language|type)|expires))(=|$)/;

export function s3Signer([accessKey, secretKey, service = "s3.amazonaws.com"]: readonly string[]): Sign {
  return ({ method, url, headers }) => {
    const date = headers.date ?? new Date().toUTCString();
    const bucket = url.host.endsWith(`.${service}`) ? `/${url.host.slice(0, -service.length - 1)}` : "";
    const subresources = url.search
      .slice(1)
      .split("&")
      .filter((part) => SUBRESOURCE.test(part));
    const amazons = Object.keys(headers).filter((name) => name.startsWith("x-amz-"));
    const signed = [
      method,
      headers["content-md5"] ?? "",
      headers["content-type"] ?? "",
      headers["x-amz-date"] ? "" : date,
      ...amazons.sort().map((name) => `${name}:${headers[name].trim()}`),
      bucket + url.pathname + (subresources.length > 0 ? `?${subresources.sort().join("&")}` : ""),
    ];
    const signature = createHmac("sha1", secretKey).update(signed.join("\n")).digest("base64");
    return { date, authorization: `AWS ${accessKey}:${signature}` };
  };
}

const AUTHENTICATORS: readonly Authenticator[] = [
  {
    module: "awsauth",
    name: "S3Auth",
    parameters: [{ name: "access key" }, { name: "secret key" }, { name: "host", optional: true, public: true }],
    create: s3Signer,
  },
  {
    module: "requests.auth",
    name: "HTTPBasicAuth",
    parameters: [{ name: "user", public: true }, { name: "password" }],
    create:
      ([user, password]) =>
      () => ({ authorization: basicAuthorization(user, password) }),
  },
  {
    module: "orzo.auth",
    name: "BearerAuth",
    parameters: [{ name: "token" }],
    create:
      ([token]) =>
      () => ({ authorization: `Bearer ${token}` }),
  },
];

export const authenticatorsPlugin: Plugin = {
  name: "authenticators",
  setup: () => ({ authenticators: AUTHENTICATORS }),
};

/** Splits `authentication_parameters` at its commas. A secret that comes last may have commas of its own. */
export function parametersFor({ name, parameters }: Authenticator, text: string): string[] {
  const given = text.trim() ? text.split(",") : [];
  const last = parameters.at(-1);
  if (last && !last.public && given.length > parameters.length) {
    given.push(given.splice(parameters.length - 1).join(","));
  }
  const least = parameters.filter(({ optional }) => !optional).length;
  if (given.length >= least && given.length <= parameters.length) return given.map((part) => part.trim());
  const wanted = parameters.map((one) => (one.optional ? `${one.name} (optional)` : one.name)).join(", ");
  throw new OrzoError("invalid", `${name} takes ${wanted || "no parameters"}, but was given ${given.length}`);
}
