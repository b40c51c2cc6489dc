import { z } from "zod";
import type { Caller, Micros, Role } from "../../base/index.ts";

const named = z.object({ id: z.string(), name: z.string() });

/** Keystone's answer about a token. An unscoped one has no roles; only a project's has a project. */
export const tokenReplySchema = z.object({
  token: z.object({
    expires_at: z.iso.datetime({ offset: true }),
    user: named,
    project: named.optional(),
    roles: z.array(z.object({ name: z.string() })).default([]),
  }),
});

type Token = z.output<typeof tokenReplySchema>["token"];

export interface Identity {
  caller: Caller;
  expiresAt: Micros;
}

function roleOf({ roles, project }: Token): Role {
  const has = (wanted: string) => roles.some(({ name }) => name.toLowerCase() === wanted);
  // In any scope and letter case, as Gnocchi's policy has it.
  if (has("admin")) return "admin";
  if (has("service")) return "service";
  if (!project) return "reader";
  if (has("member") || has("_member_")) return "member";
  // Gnocchi lets any role on a project write. That holds here, but for the role that says not to.
  return has("reader") ? "reader" : "member";
}

export function identityOf(token: Token): Identity {
  const { user, project } = token;
  const caller = {
    user: user.id,
    project: project?.id ?? null,
    roles: [roleOf(token)],
    // With the colon even where there is no project, since resource ids are derived from it.
    creator: `${user.id}:${project?.id ?? ""}`,
    listsEverything: false,
    names: { user: user.name, project: project?.name ?? null },
  };
  return { caller, expiresAt: Date.parse(token.expires_at) * 1000 };
}
