import cookie from "@fastify/cookie";
import { type Caller, type Core, callerOf, OrzoError } from "@orzo/core";
import type { AlarmSite } from "@orzo/core/alarms";
import type { Receiver } from "@orzo/core/notifications";
import type { Pipeline } from "@orzo/core/pipeline";
import type { StoredPollsters } from "@orzo/core/polling/stored";
import { type CreateFastifyContextOptions, fastifyTRPCPlugin } from "@trpc/server/adapters/fastify";
import fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyRequest } from "fastify";
import type { Auth } from "../auth/auth.ts";
import type { Settings } from "../config/schema.ts";
import { gnocchiApi, versionList } from "../gnocchi/index.ts";
import { sendError } from "../gnocchi/wire/errors.ts";
import { telemetryApi } from "../telemetry/index.ts";
import { appRouter } from "../trpc/router.ts";
import type { Context } from "../trpc/trpc.ts";
import { agentApi } from "./agents.ts";
import { sendConsolePage, serveConsole, wantsHtml } from "./console.ts";
import { guardCrossOrigin } from "./cross-origin.ts";
import { translateForwarded } from "./forwarded.ts";
import { limitClients, refuseForms } from "./limits.ts";
import { notificationsApi } from "./notifications.ts";
import { EXPOSITION_TYPE, exposition } from "./prometheus-metrics.ts";
import { sendSecurityHeaders } from "./security-headers.ts";
import { readTlsFiles, reloadTlsOnHangup } from "./tls.ts";
import { uploadApi } from "./upload.ts";

interface AppOptions {
  core: Core;
  auth: Auth;
  settings: Settings;
  log: FastifyBaseLogger;
  pipeline: Pipeline;
  pollsters: StoredPollsters;
  receiver: Receiver;
  alarms: AlarmSite;
  simulated?: boolean;
}

const MAX_TRPC_BATCH = 100;

function trpcContext(
  { core, auth, pipeline, pollsters, receiver, alarms, simulated = false }: AppOptions,
  { req, res }: CreateFastifyContextOptions,
): Context {
  let identity: ReturnType<Auth["identify"]> | undefined;
  return {
    core,
    pipeline,
    pollsters,
    receiver,
    alarms,
    simulated,
    session: {
      mode: auth.mode,
      identify: () => (identity ??= auth.identify(req)),
      signIn: (credentials) => auth.signIn(credentials, req, res),
      signOut: () => auth.signOut(req, res),
      changePassword: async (caller, input) => auth.changePassword?.(caller, input, req, res),
    },
  };
}

/** The caller of an open route who sent no credentials. It has no role, and created nothing. */
const NOBODY = callerOf("", null, []);

async function requireCaller(auth: Auth, request: FastifyRequest): Promise<Caller> {
  const caller = await auth.identify(request);
  if (caller) return caller;
  const reads = request.method === "GET" || request.method === "HEAD";
  if (reads && auth.openRoutes.includes(request.routeOptions.url ?? "")) return NOBODY;
  throw new OrzoError("unauthenticated", `The request has no credentials; ${auth.advice}`);
}

/** Everything that the port serves: the Gnocchi and Telemetry APIs, tRPC, the console and the health check. */
export async function createApp(options: AppOptions): Promise<FastifyInstance> {
  const { core, auth, settings, log } = options;
  const behindProxy = settings["api.trust_proxy"];
  const https = readTlsFiles(settings);
  const logsRequests = log.level === "debug" || log.level === "trace";
  const app = fastify({
    ...(https && { https }),
    // Fastify logs each request at `info`, which is too much for anything but debugging.
    loggerInstance: log.child({}, { level: log.level === "info" ? "warn" : log.level }),
    ...(!logsRequests && { childLoggerFactory: (shared) => shared }),
    // Only the nearest hop: whatever comes before it in the headers is the client's own word.
    trustProxy: behindProxy && ((_address: string, hop: number) => hop === 0),
    // Resource ids and batches of tRPC procedures are single, long path segments. Each API reads its own query string.
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 5000, querystringParser: () => ({}) },
  });

  limitClients(app);
  reloadTlsOnHangup(app, settings, core.log);
  if (behindProxy) app.addHook("onRequest", async (request) => translateForwarded(request.raw.headers));
  sendSecurityHeaders(app);
  await guardCrossOrigin(app, settings["api.cors_origins"]);
  await app.register(cookie, { hook: false });
  if (auth.challenge) {
    app.addHook("onSend", (_request, reply, payload, done) => {
      if (reply.statusCode === 401) reply.header("www-authenticate", auth.challenge);
      done(null, payload);
    });
  }

  const authenticate = (request: FastifyRequest) => requireCaller(auth, request);
  const maxLimit = settings["api.max_limit"];
  await app.register(gnocchiApi, { core, maxLimit, authenticate });
  await app.register(agentApi, { core, pollsters: options.pollsters, intake: options.pipeline, authenticate });
  await app.register(notificationsApi, { receiver: options.receiver, authenticate });
  await app.register(telemetryApi, {
    core,
    maxLimit,
    authenticate,
    alarms: options.alarms,
    destination: { intake: options.pipeline, creator: settings["pipeline.creator"] },
  });
  const trpcOptions = {
    router: appRouter,
    maxBatchSize: MAX_TRPC_BATCH,
    createContext: (exchange: CreateFastifyContextOptions) => trpcContext(options, exchange),
    responseMeta: () => ({ headers: new Headers({ "cache-control": "no-store" }) }),
  };
  await app.register(async (scope) => {
    await scope.addHook("onRequest", refuseForms).register(fastifyTRPCPlugin, { prefix: "/trpc", trpcOptions });
  });
  await app.register(uploadApi, { auth, trpcOptions });
  await serveConsole(app);

  app.get("/", async (request, reply) => {
    reply.header("vary", "Accept, Origin");
    return wantsHtml(request) ? sendConsolePage(reply, "index.html") : versionList(request);
  });
  app.get("/metrics", { errorHandler: sendError }, async (request, reply) => {
    // With a slash, this is the console's page.
    if (/^\/metrics\/(\?|$)/.test(request.url) || wantsHtml(request))
      return sendConsolePage(reply, "metrics/index.html");
    const text = await exposition(core, await authenticate(request));
    return reply.type(EXPOSITION_TYPE).send(text);
  });
  app.get("/healthcheck", async () => "OK");
  app.setNotFoundHandler((request, reply) => {
    reply.code(404);
    if (wantsHtml(request)) return sendConsolePage(reply, "404.html");
    return reply.send({ code: 404, title: "Not Found", description: "There is no such route" });
  });
  return app;
}
