import { OrzoError, SECOND } from "../../base/index.ts";
import { describeReply, describeUrl, type HttpReply, parseHttpUrl, textOf } from "../../net/index.ts";
import type { Authenticator } from "./authenticator.ts";
import { compiledAt, type FieldPath, faultAt } from "./faults.ts";
import { endpointsOf, openStackIn, type Run } from "./run.ts";
import type { ExtraField } from "./schemas.ts";
import { compileSigner } from "./signer.ts";
import type { Place, Request, Response, Source } from "./source.ts";
import type { Template } from "./template.ts";

const DEFAULT_TIMEOUT_SECONDS = 30;
const PROJECT_PLACEHOLDER = /\{(project_id|project_name|domain_id)\}/g;
const CLIMBING_PATH = /^[^?#]*(^|[/\\])(\.|%2e){2}([/\\?#]|$)/i;

const ORIGIN = /https?:\/\/[^\s'"/?#{]+/gi;
const NOWHERE = new URL("about:blank");

/** Those that a `url_path` spells out. */
export const originsIn = (text: string): string[] =>
  (text.match(ORIGIN) ?? []).flatMap((url) => (URL.canParse(url) ? new URL(url).origin : []));

function forProject(text: string, { project }: Place, encode: (value: string) => string = String): string {
  if (!project) return text;
  const values = { project_id: project.id, project_name: project.name, domain_id: project.domain_id };
  return text.replace(PROJECT_PLACEHOLDER, (_, name: keyof typeof values) => encode(values[name] ?? ""));
}

/** A name or id that was polled must not lead to another part of the API. */
function pathFor(template: Template, place: Place): string {
  const path = forProject(
    typeof template === "string" ? template : template(place.scope ?? {}),
    place,
    encodeURIComponent,
  );
  const climbs = (text: Template) => typeof text === "string" && CLIMBING_PATH.test(text.replace(/[\t\n\r]/g, ""));
  if (climbs(path) && !climbs(template)) throw new OrzoError("invalid", "polled data would put .. into url_path");
  return path;
}

const responseOf = (reply: HttpReply): Response => ({
  origin: describeUrl(reply.url),
  status: reply.status,
  text: textOf(reply),
  failure: reply.status < 300 ? undefined : describeReply(reply),
});

/**
 * `endpointType` is set for an API in the catalog, which gets Keystone's token. Any other URL that is made from polled
 * data gets credentials only at one of `origins`.
 */
export function compileHttpSource(
  definition: ExtraField,
  at: FieldPath,
  { path, endpointType, origins }: { path: Template; endpointType: string | undefined; origins: readonly string[] },
  authenticators: readonly Authenticator[],
): Source {
  if (!endpointType && typeof path === "string" && !/^https?:\/\//i.test(path)) {
    const cure = definition.module ? "with module" : "unless there is an endpoint_type";
    throw faultAt([...at, "url_path"], `must start with http:// or https:// ${cure}`);
  }
  if (!endpointType && typeof path === "string") compiledAt([...at, "url_path"], () => parseHttpUrl(path));
  const signer = definition.module ? compileSigner(definition, at, authenticators) : undefined;
  const timeout = (definition.timeout ?? DEFAULT_TIMEOUT_SECONDS) * SECOND;
  const sender = JSON.stringify([endpointType, definition.authentication_parameters, definition.barbican_secret_id]);

  /** Credentials are for the host of `base`, against which links are resolved too. */
  function requestOf(run: Run, place: Place, base: URL, url: URL): Request {
    const { context, signal } = run;
    const given = Object.entries(definition.headers ?? {});
    const headers = Object.fromEntries(given.map(([name, value]) => [name, forProject(value, place)]));
    const isPolledHost = !endpointType && place.scope && typeof path !== "string" && !origins.includes(base.origin);
    const options = { headers, home: isPolledHost ? NOWHERE : base, timeout, signal, maxBytes: context.maxBytes };
    return {
      key: `${url} ${sender} ${JSON.stringify(headers)}`,
      async send() {
        if (!endpointType)
          return responseOf(await context.http.request({ url, sign: await signer?.(run), ...options }));
        const session = openStackIn(context);
        const reply = await session.get(url, options);
        for (const secret of session.secrets) run.observer.secret?.(secret);
        return responseOf(reply);
      },
      follow: (link) => requestOf(run, place, base, parseHttpUrl(link, link.startsWith("?") ? url : base)),
    };
  }

  return async (run, place) => {
    const target = pathFor(path, place);
    if (!endpointType) return [requestOf(run, place, parseHttpUrl(target), parseHttpUrl(target))];
    const endpoints = place.endpoint ? [place.endpoint] : await endpointsOf(run.context, endpointType);
    return endpoints.map((endpoint) => {
      const base = parseHttpUrl(endpoint.replace(/\/?$/, "/"));
      return requestOf(run, place, base, parseHttpUrl(target, base));
    });
  };
}
