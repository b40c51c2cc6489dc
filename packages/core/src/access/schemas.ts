// The console's forms use these too, so this file imports nothing of Node.
import { z } from "zod";

export const ROLES = ["admin", "service", "member", "reader"] as const;

export const MAX_PASSWORD_LENGTH = 1024;
const MIN_PASSWORD_LENGTH = 12;

export const TOKEN_PREFIX = "orzo_";

/** A token may be sent in a password's place, so its form tells the two apart. */
export const isApiToken = (secret: string): boolean => /^orzo_[\w-]{43}$/.test(secret);

const label = z
  .string()
  .min(1, "must not be empty")
  .max(255, "must have at most 255 characters")
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, "must not have control characters")
  .refine((text) => text === text.trim(), "must not start or end with a space");

/** A colon ends the name, both in HTTP Basic and in a creator. */
const userName = label.refine((name) => !name.includes(":"), "must not have a colon");

const password = z
  .string()
  .min(MIN_PASSWORD_LENGTH, `must have at least ${MIN_PASSWORD_LENGTH} characters`)
  .max(MAX_PASSWORD_LENGTH, `must have at most ${MAX_PASSWORD_LENGTH} characters`)
  .refine((text) => !isApiToken(text), "must not be an API token");

const standing = { role: z.enum(ROLES, `must be one of ${ROLES.join(", ")}`), project: label.nullable().default(null) };

// Without a project, a user named like the pipeline's creator would own all that it stores.
const hasScope = ({ role, project }: { role: string; project: string | null }) =>
  project !== null || role === "admin" || role === "service";
const NEEDS_PROJECT = { path: ["project"], message: "members and readers need one" };

export const userRefSchema = z.strictObject({ name: userName });

/** Without a password, a random one is made. */
export const newUserSchema = userRefSchema
  .extend({ ...standing, password: password.optional() })
  .refine(hasScope, NEEDS_PROJECT);

/** Replaces both the role and the project. */
export const userChangeSchema = userRefSchema.extend(standing).refine(hasScope, NEEDS_PROJECT);

export const passwordChangeSchema = z.strictObject({ oldPassword: z.string(), newPassword: password });

export const newTokenSchema = z.strictObject({
  /** What it is for. */
  name: label,
  /** The caller, unless given. */
  user: userName.optional(),
  /** In microseconds since the epoch; null for never. */
  expiresAt: z.int().nullable().default(null),
});

export const tokenListSchema = z.strictObject({ user: userName.optional() });

export const tokenRefSchema = z.strictObject({ id: label });

/** Only Keystone takes the last three. */
export const signInSchema = z.object({
  name: z.string().max(MAX_PASSWORD_LENGTH),
  password: z.string().max(MAX_PASSWORD_LENGTH),
  domain: label.optional(),
  project: label.optional(),
  projectDomain: label.optional(),
});

export type NewUser = z.input<typeof newUserSchema>;
export type UserChange = z.input<typeof userChangeSchema>;
export type PasswordChange = z.input<typeof passwordChangeSchema>;
export type NewToken = z.input<typeof newTokenSchema>;
export type SignIn = z.input<typeof signInSchema>;
