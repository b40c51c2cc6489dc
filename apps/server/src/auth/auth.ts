import type { Caller } from "@orzo/core";
import type { Credentials } from "@orzo/core/access";
import type { FastifyReply, FastifyRequest } from "fastify";

export const AUTH_MODES = ["local", "basic"] as const;
export type AuthMode = (typeof AUTH_MODES)[number];

/** How one `auth.mode` learns who is asking. */
export interface Auth {
  mode: AuthMode;
  /** Null when the request has no credentials, or its session has ended. Wrong credentials throw. */
  identify(request: FastifyRequest): Promise<Caller | null>;
  /** Starts a browser's session by setting its cookie. */
  signIn(credentials: Credentials, request: FastifyRequest, reply: FastifyReply): Promise<Caller>;
  signOut(request: FastifyRequest, reply: FastifyReply): Promise<void>;
}
