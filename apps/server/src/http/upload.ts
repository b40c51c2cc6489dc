import { type FastifyTRPCPluginOptions, fastifyRequestHandler } from "@trpc/server/adapters/fastify";
import type { FastifyInstance } from "fastify";
import type { Auth } from "../auth/auth.ts";
import type { AppRouter } from "../trpc/router.ts";
import { MAX_UPLOAD_LENGTH } from "../trpc/routers/measure-files.ts";

const PROCEDURE = "measureFiles.import";
const ROOM_FOR_OPTIONS = 1 << 16;

interface UploadOptions {
  auth: Auth;
  trpcOptions: FastifyTRPCPluginOptions<AppRouter>["trpcOptions"];
}

/** The one procedure that takes a file has a route of its own, for its larger body. */
export async function uploadApi(app: FastifyInstance, { auth, trpcOptions }: UploadOptions): Promise<void> {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("application/json", { parseAs: "string" }, (_request, body, done) => done(null, body));
  app.post(
    `/trpc/${PROCEDURE}`,
    {
      bodyLimit: MAX_UPLOAD_LENGTH + ROOM_FOR_OPTIONS,
      // A stranger's body is not read. The procedure refuses an empty one in tRPC's own terms.
      async onRequest(req, res) {
        if (await auth.identify(req).catch(() => null)) return;
        req.body = "{}";
        await fastifyRequestHandler({ ...trpcOptions, req, res, path: PROCEDURE });
      },
    },
    (req, res) => fastifyRequestHandler({ ...trpcOptions, req, res, path: PROCEDURE }),
  );
}
