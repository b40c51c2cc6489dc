import type { Caller } from "@orzo/core";
import type { PasswordChange, SignIn } from "@orzo/core/access";
import type { FastifyReply, FastifyRequest } from "fastify";

export const AUTH_MODES = ["local", "keystone", "remoteuser", "basic"] as const;
export type AuthMode = (typeof AUTH_MODES)[number];

/** How one `auth.mode` learns who is asking. */
export interface Auth {
  mode: AuthMode;
  /** Completes "The request has no credentials; …". */
  advice: string;
  /** The API's `WWW-Authenticate`, where it isn't HTTP Basic's. */
  challenge?: string;
  /** The paths under /v1 that anyone may GET. */
  openRoutes: readonly string[];
  /** Null when the request has no credentials, or its session has ended. Wrong credentials throw. */
  identify(request: FastifyRequest): Promise<Caller | null>;
  /** Starts a browser's session by setting its cookie. */
  signIn(input: SignIn, request: FastifyRequest, reply: FastifyReply): Promise<Caller>;
  signOut(request: FastifyRequest, reply: FastifyReply): Promise<void>;
  /** Only where the passwords are Orzo's. */
  changePassword?(caller: Caller, input: PasswordChange, request: FastifyRequest, reply: FastifyReply): Promise<void>;
}

/** They tell nothing of what is stored, and Gnocchi serves them to anyone unless it is behind Keystone. */
export const STATIC_ROUTES = ["/v1", "/v1/capabilities", "/v1/influxdb/ping"];
