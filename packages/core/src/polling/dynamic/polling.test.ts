import { describe, expect, onTestFinished, test, vi } from "vitest";
import { pollsterOf, serveApi, sessionAt, traced } from "../../../test/polled-api.ts";
import { HOUR } from "../../base/index.ts";
import { HttpClient } from "../../net/index.ts";
import { createPoll, Disabled } from "../index.ts";
import { definitionSchema, secretFieldsOf } from "./index.ts";

const item = (id, more = {}) => ({ id, size: 1, ...more });
const idsIn = ({ samples }) => samples.map((sample) => sample.resource_id);
const skipsIn = ({ skips }) => skips.map(({ reason, detail }) => `${reason}: ${detail}`);
const echo = (reply, { headers, url }) => reply.end(JSON.stringify([item("a", { headers, url })]));

describe("entries", () => {
  test("one that gives no sample costs only itself, and says why", async () => {
    const entries = [
      item("good", { owner: "p$u", zone: "a" }),
      item("bare", { owner: "p$u" }),
      { id: "empty", owner: "p$u" },
      item("word", { size: "big", owner: "p$u", zone: "a" }),
      item("nan", { size: "nan", owner: "p$u" }),
      item("zero", { size: 0, owner: "p$u" }),
      item("nobody", { owner: "p" }),
      item(null, { owner: "p$u" }),
      7,
    ];
    const api = await serveApi({ "/": entries });
    const attributes = { user_id_attribute: "owner | value.split('$')[1]", metadata_fields: ["zone"] };
    const trace = await traced({ url_path: api.url, skip_sample_values: [0], ...attributes });
    expect(trace.samples.map((sample) => sample.resource_metadata)).toEqual([{ zone: "a" }, {}]);
    expect(skipsIn(trace)).toEqual([
      "a metadata field is missing: bare: there is no zone",
      "the value is missing: empty: there is no size",
      "the value is not a number: word: 'big'",
      "the value is not a number: nan: 'nan'",
      "listed in skip_sample_values: zero: 0",
      "an id is missing: nobody: owner | value.split('$')[1]: IndexError: list index out of range",
      "an id is missing: there is no id; see resource_id_attribute",
      "an id is missing: there is no owner",
    ]);
    expect(trace.skips[1].entry).toBe('{"id":"empty","owner":"p$u","user_id":"u"}');
  });

  test.each([
    ["a list after a count", { count: 1, next: null, results: [item("a")] }, {}, ["a"]],
    ["the response itself", item("a"), {}, ["a"]],
    ["nothing", {}, { response_entries_key: "items" }, []],
    ["no content", (reply) => reply.writeHead(204).end(), {}, []],
    ["an index in a path", [item("a", { ports: [{ id: "b" }] })], { resource_id_attribute: "ports.0.id" }, ["b"]],
    ["a bar in quotes", [item("a|b")], { resource_id_attribute: "id | value.split('|') | value[1]" }, ["b"]],
    ["a long integer", '[{"id": 9007199254740993, "size": 1}]', {}, ["9007199254740993"]],
    ["rows", [["a", 1]], { resource_id_attribute: "0", value_attribute: "1" }, ["a"]],
    ["no list of ids", [item("a")], { resource_id_attribute: "id | map(str, value)" }, []],
    ["no entry that is its own id", [item("a")], { resource_id_attribute: "." }, []],
    ["no prototype", [item("a")], { resource_id_attribute: "constructor.name" }, []],
  ])("are found in %s", async (_, response, attributes, ids) => {
    const trace = await traced({ url_path: (await serveApi({ "/": response })).url, ...attributes });
    expect([idsIn(trace), trace.errors]).toEqual([ids, []]);
  });

  test.each([
    ["<html>", {}, "is not valid JSON"],
    ['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', { response_handlers: ["xml"] }, "undefined entity"],
    ["<a>".repeat(200), { response_handlers: ["xml"] }, "nested more than 100 deep"],
    [{ other: [] }, { response_entries_key: "items" }, "response_entries_key finds nothing"],
    [(reply) => reply.writeHead(503).end(), {}, "answered 503 Service Unavailable"],
    [() => {}, { timeout: 0.05 }, "did not answer in 0.05 s"],
    [" ".repeat(2 << 20), {}, "is over 1048576 bytes"],
  ])("a response that can't be read fails the poll (%#)", async (response, attributes, message) => {
    const { errors } = await traced({ url_path: (await serveApi({ "/": response })).url, ...attributes });
    expect(errors).toEqual([expect.stringContaining(message)]);
  });
});

test("a URL that reads the clock is made anew for each poll", async () => {
  const api = await serveApi({ "/?day=1": [item("a")], "/?day=2": [item("b")] });
  const pollster = pollsterOf({ url_path: `'${api.url}/?day=%d' % (time.time() // 86400)` });
  onTestFinished(() => void vi.useRealTimers());
  for (const day of [1, 2]) {
    vi.setSystemTime(day * 86_400_000);
    await pollster.poll(createPoll());
  }
  expect(api.paths()).toEqual(["/?day=1", "/?day=2"]);
});

test("the meters of one entry leave time for other work", async () => {
  const parts = Array.from({ length: 50 }, (_, kind) => ({ kind, size: 1 }));
  const api = await serveApi({ "/": [item("a", { parts })] });
  const pollster = pollsterOf({ name: "part.{kind}", url_path: api.url, value_attribute: "[parts].none" });
  let [now, hasPaused] = [Date.now(), false];
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const pausedBefore = [];
  const skip = () => {
    now += 1000;
    pausedBefore.push(hasPaused);
    setImmediate(() => (hasPaused = true));
  };
  await pollster.poll(createPoll({ skip }));
  expect([pausedBefore[0], pausedBefore[49]]).toEqual([false, true]);
});

describe("pages", () => {
  const linked = { next_sample_url_attribute: "next" };

  test("a link is made from the entries as they came", async () => {
    const api = await serveApi({ "/": { items: [item("1", { name: "a" })] }, "/?marker=1": { items: [] } });
    const marker = "items | '?marker=' + value[-1]['id']";
    await traced({ url_path: api.url, resource_id_attribute: "name", next_sample_url_attribute: marker });
    expect(api.paths()).toEqual(["/", "/?marker=1"]);
  });

  test("a later page that fails is a failure of the poll", async () => {
    const api = await serveApi({ "/": { items: [item("a")], next: "/gone" } });
    const fail = vi.fn();
    expect(await pollsterOf({ url_path: api.url, ...linked }).poll(createPoll({ fail }))).toHaveLength(1);
    expect(fail.mock.calls).toEqual([["later pages were not read", expect.stringContaining("answered 404")]]);
  });

  test.each([
    ["a URL's next page", linked],
    ["an endpoint's next page", { ...linked, endpoint_type: "share" }],
    ["extra metadata", { endpoint_type: "share", extra_metadata_fields: { name: "more", url_path: "/late" } }],
  ])("a deadline that comes during %s keeps the samples so far", async (_, attributes) => {
    const deadline = new AbortController();
    const api = await serveApi({
      "/": { items: [item("a")], next: "/late" },
      "/late": () => deadline.abort(new Error("Too late")),
    });
    const pollster = pollsterOf({ url_path: api.url, ...attributes }, { openStack: sessionAt(api, { share: "/" }) });
    const failures = [];
    const fail = (_what, why) => failures.push(String(why));
    const poll = createPoll({ signal: deadline.signal, resources: [api.url], fail, onFailure: fail });
    expect([(await pollster.poll(poll)).length, failures]).toEqual([1, [expect.stringContaining("Too late")]]);
  });

  test.each(["/v1/p1/admin/items?page=2", "admin/items?page=2", "?page=2"])(
    "a catalog URL keeps its path, and %s is followed",
    async (next) => {
      const api = await serveApi({
        "/v1/p1/admin/items": { items: [item("a"), item("b")], next },
        "/v1/p1/admin/items?page=2": { items: [item("c")] },
      });
      const openStack = sessionAt(api, { share: "/v1/p1" });
      const trace = await traced({ endpoint_type: "share", url_path: "admin/items", ...linked }, { openStack });
      expect(api.paths()[1]).toBe("/v1/p1/admin/items");
      expect(idsIn(trace)).toEqual(["a", "b", "c"]);
    },
  );

  test("no credential follows a link to another host, or on from there", async () => {
    const other = await serveApi({ "/2": { items: [item("b")], next: "?3" }, "/2?3": { items: [item("c")] } });
    const api = await serveApi({ "/": { items: [item("a")], next: `${other.url}/2` } });
    const bearer = { module: "orzo.auth", authentication_object: "BearerAuth", authentication_parameters: "secret" };
    for (const source of [
      { ...bearer, url_path: api.url },
      { endpoint_type: "share", url_path: "/" },
    ]) {
      const attributes = { ...source, ...linked, headers: { "X-Key": "secret" } };
      expect(idsIn(await traced(attributes, { openStack: sessionAt(api, { share: "/" }) }))).toEqual(["a", "b", "c"]);
    }
    expect(api.requests[0].headers).toMatchObject({ authorization: "Bearer secret", "x-key": "secret" });
    expect(JSON.stringify(other.requests.map(({ headers }) => headers))).not.toMatch(/secret|token/);
  });

  test.each([
    ["/", 100, "after page 2: the next link leads back to an earlier page"],
    ["/3", 2, "after page 2: there are more than 2 pages"],
    ["/gone", 100, "/gone answered 404"],
    ["file:///x", 100, "is not an http:// or https:// URL"],
    [3, 100, "gives int, not text"],
  ])("the pages before a bad link (%s) are kept, and the rest reported", async (next, maxPages, detail) => {
    const api = await serveApi({ "/": { items: [item("a")], next: "/2" }, "/2": { items: [item("b")], next } });
    const trace = await traced({ url_path: api.url, ...linked }, { maxPages });
    expect(idsIn(trace)).toEqual(["a", "b"]);
    expect(trace.skips).toMatchObject([{ cost: "pages", detail: expect.stringContaining(detail) }]);
  });

  test("the guard holds for links too", async () => {
    const api = await serveApi();
    api.routes["/"] = { items: [item("a")], next: `${api.url}/2` };
    const http = new HttpClient({
      addresses: { refuse: ["loopback"], allow: ["api.test"] },
      resolve: async () => ["127.0.0.1"],
    });
    const trace = await traced({ url_path: `http://api.test:${api.port}`, ...linked }, { http });
    expect([api.paths(), skipsIn(trace)]).toEqual([["/"], [expect.stringContaining("is a loopback address")]]);
  });
});

describe("extra metadata", () => {
  async function enriched(entries, attributes = {}, field = {}) {
    const api = await serveApi({ "/": entries, "/owners/p": { owner: { name: "P" } }, "/owners/silent": () => {} });
    const extra = { name: "owner_name", url_path: `'${api.url}/owners/' + sample['owner']`, value: "name", ...field };
    const pollster = pollsterOf({ url_path: api.url, extra_metadata_fields: extra, ...attributes });
    const skips = [];
    const names = async (now = 0) => {
      const samples = await pollster.poll(
        createPoll({ clock: () => now, skip: (...skip) => skips.push(skip.join(": ")) }),
      );
      return samples.map((sample) => sample.resource_metadata.owner_name);
    };
    return { api, names, skips, lookUps: () => api.paths().filter((path) => path !== "/").length };
  }
  const three = ["a", "b", "c"].map((id, size) => item(id, { size, owner: "p", tier: { name: id } }));

  test("is fetched once for as long as it is cached", async () => {
    const { names, lookUps } = await enriched(three);
    expect([await names(), await names(HOUR), lookUps()]).toEqual([["P", "P", "P"], ["P", "P", "P"], 1]);
    await names(HOUR + 1);
    expect(lookUps()).toBe(2);
    const uncached = await enriched(three, { extra_metadata_fields_cache_seconds: 0 });
    await uncached.names();
    expect(uncached.lookUps()).toBe(3);
  });

  test("is left out for the samples that extra_metadata_fields_skip describes", async () => {
    const skip = [{ value: 0 }, { value: 2, metadata: { "tier.name": "c" } }, { value: 1, tier: { name: "c" } }, {}];
    const attributes = { metadata_fields: ["tier.name"], extra_metadata_fields_skip: skip };
    expect(await (await enriched(three, attributes)).names()).toEqual([undefined, "P", undefined]);
    expect(await (await enriched(three, attributes, { extra_metadata_fields_skip: [] })).names()).toEqual([
      "P",
      "P",
      "P",
    ]);
  });

  test("that can't be read is not cached", async () => {
    const { api, names } = await enriched([three[0]]);
    const good = api.routes["/owners/p"];
    api.routes["/owners/p"] = "<html>Back soon";
    expect(await names()).toEqual([undefined]);
    api.routes["/owners/p"] = good;
    expect(await names()).toEqual(["P"]);
  });

  test("whose later page fails costs only metadata", async () => {
    const { names, skips } = await enriched([three[0]], {}, { next_sample_url_attribute: "owner.name" });
    expect([await names(), skips]).toEqual([["P"], [expect.stringMatching(/^extra metadata is missing: .* page 1/)]]);
  });

  test("sends no credential to a host that polled data names", async () => {
    const [api, other] = [await serveApi({ "/more": { size: 1 } }), await serveApi({ "/more": { size: 2 } })];
    api.routes["/"] = [api, other].map(({ url }, id) => item(id, { href: `${url}/more` }));
    const bearer = { module: "orzo.auth", authentication_object: "BearerAuth", authentication_parameters: "secret" };
    const extra = { name: "more", url_path: "sample['href']", headers: { "X-Key": "secret" }, ...bearer };
    await traced({ url_path: api.url, extra_metadata_fields: extra });
    const sent = ({ requests }) => [requests.at(-1).headers.authorization, requests.at(-1).headers["x-key"]];
    expect([sent(api), sent(other)]).toEqual([
      ["Bearer secret", "secret"],
      [undefined, undefined],
    ]);
  });

  test("that fails costs no sample", async () => {
    const owners = ["gone", "../owners/p", "%2E%2e/x", undefined, "p"];
    const { names, skips } = await enriched(owners.map((owner, id) => item(id, { owner })));
    expect(await names()).toEqual([undefined, undefined, undefined, undefined, "P"]);
    expect(skips.sort()).toEqual([
      expect.stringMatching(/^extra metadata is missing: 0: owner_name: .* answered 404/),
      "extra metadata is missing: 1: owner_name: polled data would put .. into url_path",
      "extra metadata is missing: 2: owner_name: polled data would put .. into url_path",
      "extra metadata is missing: 3: owner_name: KeyError: 'owner'",
    ]);
  });

  test("that times out is not waited for again in that poll", async () => {
    const entries = Array.from({ length: 100 }, (_, id) => item(id, { owner: "silent" }));
    const { names, lookUps } = await enriched(entries, { extra_metadata_fields_cache_seconds: 0 }, { timeout: 0.05 });
    expect(await names()).toHaveLength(100);
    expect(lookUps()).toBeLessThanOrEqual(8);
  });
});

describe("OpenStack", () => {
  test("each project is polled by itself, and one that fails costs only its own samples", async () => {
    const projects = ["one", "a/b c", "gone"].map((name, index) => ({ id: `p${index}`, name }));
    const api = await serveApi({
      "/v3/projects": { projects },
      "/v2/quota/one": { size: 1 },
      "/v2/quota/a%2Fb%20c": { size: 2 },
    });
    const attributes = {
      per_project: true,
      url_path: "quota/{project_name}",
      headers: { "X-Project": "{project_id}" },
    };
    const trace = await traced({ endpoint_type: "dns", ...attributes }, { openStack: sessionAt(api, { dns: "/v2" }) });
    expect(trace.samples).toMatchObject([
      { project_id: "p0", resource_id: "p0", volume: 1 },
      { project_id: "p1", resource_id: "p1", volume: 2 },
    ]);
    expect(trace.errors).toEqual([`${api.url}/v2/quota/gone answered 404 Not Found`]);
    expect(api.requests.find(({ url }) => url === "/v2/quota/one").headers["x-project"]).toBe("p0");
  });

  test("Barbican gives the parameters that a definition lacks", async () => {
    const api = await serveApi({ "/": echo, "/keys/v1/secrets/s1/payload": "me, pass,word\n" });
    const basic = { url_path: api.url, module: "requests.auth", authentication_object: "HTTPBasicAuth" };
    const context = { openStack: sessionAt(api, { "key-manager": "/keys/v1" }) };
    const trace = await traced({ ...basic, barbican_secret_id: "s1" }, context);
    expect(api.requests.at(-1).headers.authorization).toBe(`Basic ${btoa("me:pass,word")}`);
    expect(trace.responses).toMatchObject([{ text: expect.stringContaining('"authorization":"***"') }]);
    expect((await traced({ ...basic, barbican_secret_id: "s2" }, context)).errors[0]).toMatch(/Barbican.*404/);
  });

  test("without credentials or an endpoint, a pollster says which it lacks", async () => {
    const attributes = { endpoint_type: "dns", url_path: "zones" };
    await expect(pollsterOf(attributes).poll(createPoll())).rejects.toBeInstanceOf(Disabled);
    expect((await traced(attributes)).errors[0]).toContain("service_credentials.auth_url");
    expect((await traced(attributes, { openStack: sessionAt(await serveApi(), {}) })).errors[0]).toContain(
      "no dns endpoint",
    );
  });
});

describe("secrets", () => {
  test("are the parameters, and the headers and URLs that hold credentials", () => {
    const definition = definitionSchema.parse({
      ...pollsterOf({ url_path: "http://api.test/?limit=5" }).definition,
      authentication_parameters: "a,b",
      headers: { Accept: "text/xml", "X-Api-Key": "k" },
      extra_metadata_fields: ["http://me:pw@api.test", "http://api.test?access_token=t"].map((url_path) => ({
        name: "x",
        url_path,
      })),
    });
    expect(secretFieldsOf(definition).map(({ path, parts }) => `${path.join(".")} ${parts}`)).toEqual([
      "authentication_parameters a,b",
      "headers.X-Api-Key k",
      "extra_metadata_fields.0.url_path pw",
      "extra_metadata_fields.1.url_path t",
    ]);
  });

  test("that a server echoes are nowhere in a trace", async () => {
    const api = await serveApi({ "/?key=hidden%2F1": echo, "/": echo });
    const metadata_fields = ["headers", "url", "headers | value.values()", "url | {value: 1}"];
    const shared = { headers: { "X-Key": 'hidden"2' }, metadata_fields };
    const plain = await traced({ url_path: `http://me:hidden3@127.0.0.1:${api.port}/?key=hidden%2F1`, ...shared });
    const skipped = { endpoint_type: "dns", url_path: "/", value_attribute: "headers", ...shared };
    const signedIn = await traced(skipped, { openStack: sessionAt(api, { dns: "/" }) });
    expect([plain.samples.length, signedIn.skips.length]).toEqual([1, 1]);
    expect(JSON.stringify([plain, signedIn])).not.toMatch(
      new RegExp(`hidden|token-1|${btoa("me:hidden3").slice(0, 10)}`),
    );
  });

  test("a trace is bounded, and counts the rest", async () => {
    const entries = Array.from({ length: 4000 }, (_, id) => item(id, { size: id % 2 || null, pad: "x".repeat(100) }));
    const { samples, skips, responses, counts } = await traced({ url_path: (await serveApi({ "/": entries })).url });
    expect([samples.length, skips.length, responses[0].text.length, responses[0].truncated]).toEqual([
      1000,
      200,
      256 << 10,
      true,
    ]);
    expect(counts).toMatchObject({ samples: 2000, skips: { "the value is not a number": 2000 } });
  });
});
