import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { NEEDS } from "../../../../../scripts/lib/needs.mjs";
import { scratchFolder } from "../../../test/fixtures.ts";
import { contextWith, serveApi, sessionAt } from "../../../test/polled-api.ts";
import { loadDefinitions, tracePoll } from "./index.ts";

const TESTS = join(import.meta.dirname, "../../../test");
const ENDPOINTS = { "container-infra": "/", network: "/net/", volume: "/", compute: "/v2.1", identity: "/v3" };

const owned = (id, fields) => ({ id, user_id: `user-${id}`, project_id: `project-${id}`, ...fields });
const cluster = (id, status, node_count, labels = { zone: "a" }) =>
  owned(id, { status, node_count, name: `Cluster ${id} é`, labels, master_addresses: ["192.0.2.1"] });
const category = (name, ops) => ({ category: name, ops, bytes: { sent: ops * 1024 } });
const attached = (id, ...sizes) => ({ id, volumes: sizes.map((size) => ({ name: `disk${size}`, size })) });
const server = (id, tenant_id, status, image) => ({
  ...{ id, tenant_id, status, image, user_id: "u", name: `vm-${id}`, flavor: { vcpus: 2 }, locked: false },
  ...{ "OS-EXT-AZ:availability_zone": "east", tags: image ? ["web", "prod"] : [] },
});
const object = (Key, Size) => ({ Key, Size, Owner: { ID: "owner" } });

const routesAt = (url) => ({
  "/v1/clusters/detail": {
    clusters: [
      cluster("a", "CREATE_COMPLETE", 3, { zone: "b", tier: "gold" }),
      cluster("b", "CREATE_FAILED", 1),
      cluster("c", "CREATE_IN_PROGRESS", 9),
      cluster("d", null, 2),
    ],
  },
  "/net/v2.0/vpn/ipsec-site-connections": {
    ipsec_site_connections: ["ACTIVE", "DOWN"].map((status) => owned(status, { status, name: "", peer_address: null })),
  },
  "/net/list.json": '[{"id": "a", "n": 1.0}, {"id": "b", "n": "2.5"}, {"id": "c", "n": true}, {"id": 7, "n": 1e3}]',
  "/net/list.xml": `<?xml version="1.0"?><!-- a list -->
    <things xmlns:x="urn:x">
      <thing id="a"><n> 1 </n><note lang="en">R&amp;D &#233; <b/>end</note><tag>x</tag><tag/><tag>y</tag><x:y/></thing>
      <thing id="b &lt;"><n>2</n><note><![CDATA[<raw>]]></note><tag k="v"/><x:y>  </x:y></thing>
    </things>`,
  "/net/list.txt": "a 4\r\nb 5.5\n",
  "/admin/usage?uid=all&acl": {
    entries: [],
    summary: [
      {
        user: "p1 $p1",
        total: { ops: 9, successful_ops: 7 },
        categories: [category("get_obj", 5), category("list_buckets", 4)],
      },
      {
        user: "solo",
        total: { ops: 2, successful_ops: 0 },
        categories: [category("put_obj", 2), category("get_obj", 0)],
      },
    ],
  },
  "/v1/simple": { link: `${url}/v1/simple/marker=b`, servers: [attached("a", 1, 2), attached("b")] },
  "/v1/simple/marker=b": { link: "v1/simple?page=3", servers: [attached("c", 3)] },
  "/v1/simple?page=3": { link: null, servers: [attached("d", 4)] },
  "/v1/complex": {
    links: [
      { rel: "prev", href: `${url}/nowhere` },
      { rel: "next", href: `${url}/v1/simple/marker=b` },
    ],
    servers: [attached("e", 5)],
  },
  "/v2.1/servers/detail?all_tenants=true": {
    servers: [server("1", "p1", "ACTIVE", { id: "debian" }), server("2", "p2", "SHUTOFF", "")],
    servers_links: [{ rel: "next", href: `${url.replace("http:", "https:")}/v2.1/servers/detail?marker=2` }],
  },
  "/v2.1/servers/detail?marker=2": { servers: [server("3", "p1", "ACTIVE", "")] },
  "/v3/projects/p1": { project: { id: "p1", name: "First", domain_id: "d1", description: "Kept" } },
  "/v3/projects/p2": { project: { id: "p2", name: "Second", domain_id: "d1", description: null } },
  "/v3/domains/d1": { domain: { id: "d1", name: "sales", description: null } },
});

const FILES = {
  first: { Contents: [object("a", 1), object("b", 2)], NextToken: "page two" },
  "page two": { Contents: [object("c", 3)] },
  p1: [{ os: "linux" }],
  p2: [{ os: "bsd" }],
};

test.skipIf(!NEEDS.dynamicPollsters.isMet())(
  "definitions give the samples and send the requests that they do in Ceilometer",
  async () => {
    const [api, folder] = [await serveApi(), scratchFolder()];
    Object.assign(api.routes, routesAt(api.url));
    for (const [name, content] of Object.entries(FILES)) writeFileSync(join(folder, name), JSON.stringify(content));
    const text = readFileSync(join(TESTS, "dynamic-pollsters.yaml"), "utf8")
      .replaceAll("API/", `${api.url}/`)
      .replaceAll("HOST", `127.0.0.1:${api.port}`)
      .replaceAll("FOLDER", folder);
    const takeRequests = () =>
      api.requests
        .splice(0)
        .filter(({ method }) => method === "GET")
        .map(({ url, headers }) => [
          url,
          headers.authorization,
          headers["x-auth-token"],
          headers["openstack-api-version"],
        ])
        .sort();

    const endpoints = Object.fromEntries(Object.entries(ENDPOINTS).map(([type, path]) => [type, api.url + path]));
    const python = promisify(execFile)("/usr/bin/python3", [join(TESTS, "ceilometer-poll.py")]);
    python.child.stdin.end(JSON.stringify({ definitions: text, endpoints, token: "token-1", limit: null }));
    const theirs = JSON.parse((await python).stdout);
    const theirRequests = takeRequests();

    const { definitions, errors } = loadDefinitions(
      text,
      "pollsters",
      contextWith({ openStack: sessionAt(api, ENDPOINTS) }),
    );
    expect(errors).toEqual([]);
    expect(definitions).toHaveLength(theirs.length);
    for (const [index, { pollster }] of definitions.entries()) {
      const trace = await tracePoll(pollster, { signal: new AbortController().signal });
      expect(trace.errors, pollster.name).toEqual([]);
      expect(trace.samples.length, pollster.name).toBeGreaterThan(0);
      // Ceilometer leaves it to Gnocchi to make a number of the volume, and text of the id.
      const expected = theirs[index].samples.map((sample) => ({
        ...sample,
        volume: Number(sample.volume),
        resource_id: String(sample.resource_id),
      }));
      const ours = trace.samples.map(({ timestamp: _, source: __, ...sample }) => sample);
      expect.soft(JSON.parse(JSON.stringify(ours)), pollster.name).toEqual(expected);
    }
    expect(takeRequests()).toEqual(theirRequests);
  },
);
