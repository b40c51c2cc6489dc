import { expect, test } from "vitest";
import { serveApi } from "../../../test/polled-api.ts";
import { HttpClient } from "../../net/index.ts";
import { Gnocchi } from "./gnocchi.ts";

const ID = "5b7ebe90-4ad2-4c83-ad2c-f6344884ab70";
const SEARCH = "/v1/search/resource/generic?history=true&sort=id:asc&limit=1000";

const revisionAt = (second) => ({
  ...{ id: ID, original_resource_id: ID, creator: "admin", user_id: null, project_id: null },
  ...{ started_at: "2026-01-01T00:00:00+00:00", ended_at: null },
  revision_start: new Date(Date.UTC(2026, 0, 1, 0, 0, second)).toISOString(),
});

test("a full page of history that has lost its link is not taken for the last", async () => {
  const page = Array.from({ length: 1000 }, (_, at) => revisionAt(at));
  const api = await serveApi({
    "/v1/status?details=false": { storage: {} },
    [SEARCH]: (reply) => reply.setHeader("link", '<http://gnocchi/?marker=m>; rel="next"').end(JSON.stringify(page)),
    [`${SEARCH}&marker=m`]: [revisionAt(1000)],
  });
  const gnocchi = await Gnocchi.connect({ url: api.url, signIn: { user: "admin" }, http: new HttpClient() });
  const read = () => gnocchi.histories({ name: "generic" }, [ID]);
  expect((await read())[0].revisions).toHaveLength(1001);

  api.routes[SEARCH] = page;
  await expect(read()).rejects.toThrow("no Link header");
});
