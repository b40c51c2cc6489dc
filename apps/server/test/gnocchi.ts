import { OrzoError } from "@orzo/core";
import fastify from "fastify";
import { onTestFinished } from "vitest";
import { admin } from "../../../packages/core/test/fixtures.ts";
import { ann, bob, startedCore } from "../../../packages/core/test/indexer.ts";
import { gnocchiApi } from "../src/gnocchi/index.ts";

export { describeDialects } from "../../../packages/core/test/fixtures.ts";

const CALLERS = { admin, ann, bob };

/** Mounts the adapter alone, and gives a way to call it. The `user` header names the caller. */
export async function serve(core) {
  const app = fastify({ routerOptions: { ignoreTrailingSlash: true, maxParamLength: 5000 } });
  onTestFinished(() => app.close());
  await app.register(gnocchiApi, {
    core,
    maxLimit: 3,
    async authenticate({ headers }) {
      if (!CALLERS[headers.user]) throw new OrzoError("unauthenticated", "Who is this?");
      return CALLERS[headers.user];
    },
  });

  /** `line` is "METHOD /path". A string or Buffer is sent as it is, any other body as JSON. */
  return async (line, body, headers = {}) => {
    const [method, url] = line.split(" ");
    const reply = await app.inject({
      method,
      url,
      payload: typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body),
      headers: { user: "admin", accept: "application/json", "content-type": "application/json", ...headers },
    });
    const isJson = reply.headers["content-type"]?.includes("json");
    return { status: reply.statusCode, headers: reply.headers, text: reply.body, body: isJson ? reply.json() : null };
  };
}

export async function gnocchiForTest(dialect = "sqlite") {
  const { core, site } = await startedCore(dialect);
  return { core, site, call: await serve(core) };
}
