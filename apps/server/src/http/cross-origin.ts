import cors from "@fastify/cors";
import type { FastifyInstance, FastifyRequest } from "fastify";

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS"];

/** Browsers say which page made a request, and pages can't change that. Other clients send neither header. */
function isFromAnotherOrigin({ headers, host }: FastifyRequest): boolean {
  const site = headers["sec-fetch-site"];
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (headers.origin === undefined) return false;
  return !URL.canParse(headers.origin) || new URL(headers.origin).host !== host;
}

/**
 * Lets pages on the allowed origins call the API with credentials of their own, and refuses changes from all other
 * pages. SameSite alone would not do: it covers neither other ports of this host nor remembered Basic credentials.
 */
export async function guardCrossOrigin(app: FastifyInstance, allowedOrigins: string[]): Promise<void> {
  if (allowedOrigins.length > 0) {
    await app.register(cors, {
      delegator: async ({ headers }: FastifyRequest) => ({
        origin: allowedOrigins.includes(headers.origin ?? "") && allowedOrigins,
        methods: headers["access-control-request-method"],
        optionsSuccessStatus: 200,
        exposedHeaders: ["ETag", "Link", "Location", "Orzo-Damage", "Orzo-Refused-Measures", "Retry-After"],
      }),
    });
  }

  app.addHook("onRequest", (request, reply, done) => {
    // A preflight from any other origin is refused by the lack of headers, as in Gnocchi.
    if (request.method === "OPTIONS" && request.headers["access-control-request-method"]) return void reply.send();
    if (SAFE_METHODS.includes(request.method) || !isFromAnotherOrigin(request)) return done();
    const { origin = "", authorization, "x-auth-token": token } = request.headers;
    if (allowedOrigins.includes(origin) && (authorization || token)) return done();
    reply.code(403).send({
      code: 403,
      title: "Forbidden",
      description:
        "A page on another origin needs an Authorization or X-Auth-Token header, and its origin in api.cors_origins",
    });
  });
}
