import type { Sign } from "../../net/index.ts";

/** A way to sign in to an API, which a definition chooses with `module` and `authentication_object`. */
export interface Authenticator {
  module: string;
  /** What `authentication_object` says. */
  name: string;
  /** What `authentication_parameters` lists, in order. Optional ones come last, and each is secret unless it is public. */
  parameters: readonly { name: string; optional?: boolean; public?: boolean }[];
  /** Is called once a poll. What it throws is shown, so it must not quote a secret. */
  create(parameters: readonly string[]): Sign;
}
