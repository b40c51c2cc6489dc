import { type Caller, type Core, type ErrorKind, errorOfIssue, explainDatabaseError, OrzoError } from "@orzo/core";
import type { PasswordChange, SignIn } from "@orzo/core/access";
import type { AlarmSite } from "@orzo/core/alarms";
import type { Receiver } from "@orzo/core/notifications";
import type { Pipeline } from "@orzo/core/pipeline";
import type { StoredPollsters } from "@orzo/core/polling/stored";
import { NotAMetricId, Unaggregable } from "@orzo/core/query";
import { initTRPC, type TRPC_ERROR_CODE_KEY, TRPCError } from "@trpc/server";
import { ZodError } from "zod";
import type { AuthMode } from "../auth/auth.ts";

export interface Context {
  core: Core;
  pipeline: Pipeline;
  pollsters: StoredPollsters;
  receiver: Receiver;
  alarms: AlarmSite;
  /** Whether the data is the demo's. */
  simulated: boolean;
  /** The configured `Auth`, bound to this request. */
  session: {
    mode: AuthMode;
    identify(): Promise<Caller | null>;
    signIn(input: SignIn): Promise<Caller>;
    signOut(): Promise<void>;
    changePassword(caller: Caller, input: PasswordChange): Promise<void>;
  };
}

const CODES: Record<ErrorKind, TRPC_ERROR_CODE_KEY> = {
  invalid: "BAD_REQUEST",
  unauthenticated: "UNAUTHORIZED",
  forbidden: "FORBIDDEN",
  "not-found": "NOT_FOUND",
  conflict: "CONFLICT",
  "too-large": "PAYLOAD_TOO_LARGE",
  throttled: "TOO_MANY_REQUESTS",
  unavailable: "SERVICE_UNAVAILABLE",
  "storage-full": "SERVICE_UNAVAILABLE",
};

/** The expected failure behind an error, if there is one. */
function expectedFailure({ cause, code }: TRPCError): OrzoError | null {
  const explained = code === "INTERNAL_SERVER_ERROR" ? explainDatabaseError(cause) : cause;
  if (explained instanceof OrzoError) return explained;
  if (!(cause instanceof ZodError) || code !== "BAD_REQUEST") return null;
  return errorOfIssue(cause.issues[0]);
}

/** Where in an expression the fault is. */
const positionOf = (failure: OrzoError | null) =>
  (failure instanceof NotAMetricId || failure instanceof Unaggregable ? failure.position : null) ?? null;

const t = initTRPC.context<Context>().create({
  // Keeps stacks out of replies, whatever NODE_ENV says.
  isDev: false,
  errorFormatter({ shape, error }) {
    const failure = expectedFailure(error);
    const unexpected = error.code === "INTERNAL_SERVER_ERROR";
    return {
      ...shape,
      message: unexpected ? "The server failed; its log has the cause" : (failure?.message ?? shape.message),
      data: {
        ...shape.data,
        field: failure?.field ?? null,
        position: positionOf(failure),
        retryAfterSeconds: failure?.retryAfterSeconds ?? null,
      },
    };
  },
});

export const router = t.router;

export const publicProcedure = t.procedure.use(async ({ ctx, path, next }) => {
  const result = await next();
  if (result.ok) return result;
  const failure = expectedFailure(result.error);
  if (failure) throw new TRPCError({ code: CODES[failure.kind], cause: failure });
  if (result.error.code === "INTERNAL_SERVER_ERROR") {
    ctx.core.log.error({ err: result.error.cause ?? result.error, procedure: path }, "A procedure failed");
  }
  return result;
});

export const signedInProcedure = publicProcedure.use(async ({ ctx, next }) => {
  const caller = await ctx.session.identify();
  if (!caller) throw new OrzoError("unauthenticated", "Sign in first");
  return next({ ctx: { caller } });
});

/** In any other mode, a caller who has the name of a local user is not that user. */
export const localUserProcedure = signedInProcedure.use(({ ctx: { session }, next }) => {
  if (session.mode === "local") return next();
  throw new OrzoError("forbidden", `Users and tokens are not Orzo's to manage under auth.mode=${session.mode}`);
});
