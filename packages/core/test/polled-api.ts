import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { HttpClient } from "../src/net/index.ts";
import { OpenStackSession } from "../src/openstack/index.ts";
import { authenticatorsPlugin, DynamicPollster, definitionSchema, tracePoll } from "../src/polling/dynamic/index.ts";

/** A server for the current test. A route, by path and query, is a handler, text, or a value to send as JSON. */
export async function serveApi(routes = {}) {
  const requests = [];
  const server = createServer((request, reply) => {
    requests.push({ method: request.method, url: request.url, headers: request.headers, socket: request.socket });
    const route = routes[request.url];
    if (typeof route === "function") route(reply, request);
    else if (route === undefined) reply.writeHead(404).end();
    else reply.end(typeof route === "string" ? route : JSON.stringify(route));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, port, routes, requests, paths: () => requests.map(({ url }) => url) };
}

/** Makes `api` a stand-in for Keystone too. `endpoints` gives each type of service its path there. */
export function sessionAt(api, endpoints, uptime?) {
  let issued = 0;
  const catalog = Object.entries(endpoints).map(([type, path]) => ({
    type,
    endpoints: [{ interface: "public", region_id: "one", url: api.url + path }],
  }));
  const token = { issued_at: "2026-01-01T00:00:00.000000Z", expires_at: "2026-01-01T00:10:00.000000Z", catalog };
  api.routes["/v3/auth/tokens"] = (reply) =>
    reply.writeHead(201, { "x-subject-token": `token-${++issued}` }).end(JSON.stringify({ token }));
  const credentials = { auth_url: api.url, username: "orzo", password: "service-password", project_name: "service" };
  return new OpenStackSession(credentials, new HttpClient(), uptime);
}

export const contextWith = (changes = {}) => ({
  http: new HttpClient(),
  openStack: undefined,
  authenticators: authenticatorsPlugin.setup().authenticators,
  maxBytes: 1 << 20,
  maxPages: 100,
  ...changes,
});

export const BASE = { name: "items.size", sample_type: "gauge", unit: "B", value_attribute: "size" };

export const pollsterOf = (attributes, context = {}) =>
  new DynamicPollster(definitionSchema.parse({ ...BASE, ...attributes }), contextWith(context), {
    allowCommands: true,
  });

export const traced = (attributes, context = {}) =>
  tracePoll(pollsterOf(attributes, context), { signal: new AbortController().signal });
