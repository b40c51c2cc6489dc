import { expect, test } from "vitest";
import { serveApi, sessionAt } from "../../test/polled-api.ts";
import { MINUTE } from "../base/index.ts";
import { endpointsIn } from "./identity.ts";

test("a session signs in once for all, and again when its token is half spent or refused", async () => {
  let [now, refused] = [0, ""];
  const api = await serveApi({
    "/who": (reply, { headers }) =>
      reply.writeHead(headers["x-auth-token"] === refused ? 401 : 200).end(headers["x-auth-token"]),
  });
  const session = sessionAt(api, {}, () => now);
  const who = async () => String((await session.get(`${api.url}/who`)).body);
  expect(api.requests).toEqual([]);
  expect(await Promise.all([who(), who()])).toEqual(["token-1", "token-1"]);
  now = 6 * MINUTE;
  expect(await who()).toBe("token-2");
  refused = "token-2";
  expect(await Promise.all([who(), who()])).toEqual(["token-3", "token-3"]);
});

test("projects are listed through their pages, and a list that Keystone cut short is refused", async () => {
  const api = await serveApi({
    "/v3/projects": { projects: [{ id: "a", name: "A" }], links: { next: "http://public.test/v3/projects?marker=a" } },
    "/v3/projects?marker=a": { projects: [{ id: "b", name: "B" }], links: { next: null } },
  });
  const session = sessionAt(api, {});
  expect((await session.projects()).map(({ id }) => id)).toEqual(["a", "b"]);
  api.routes["/v3/projects"] = { projects: [], truncated: true };
  await expect(session.projects()).rejects.toThrow("list_limit");
});

test("endpoints are chosen by interface and region, and by a type's other names", () => {
  const endpoints = ["public east", "internal east", "internal west"].map((url) => {
    const [kind, region_id] = url.split(" ");
    return { interface: kind, region_id, url };
  });
  const catalog = [{ type: "volumev3", endpoints }];
  expect(endpointsIn(catalog, "volume", {})).toEqual(["public east"]);
  expect(endpointsIn(catalog, "volumev3", { interface: "internalURL" })).toEqual(["internal east", "internal west"]);
  expect(endpointsIn(catalog, "block-storage", { interface: "internal", region: "west" })).toEqual(["internal west"]);
  expect(endpointsIn(catalog, "image", {})).toEqual([]);
});
