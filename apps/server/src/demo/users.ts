import type { Core } from "@orzo/core";
import { createUser, listUsers } from "@orzo/core/access";
import { simulatorCaller } from "./simulator.ts";

const USERS = [
  { name: "member", role: "member", project: "storefront" },
  { name: "reader", role: "reader", project: "analytics" },
] as const;

export interface DemoUser {
  name: string;
  project: string;
  /** Set on the one start that created the user. */
  password: string | null;
}

/** Creates those that are missing, with random passwords. */
export async function ensureDemoUsers(core: Core): Promise<DemoUser[]> {
  const existing = new Set((await listUsers(core, simulatorCaller)).map(({ name }) => name));
  return Promise.all(
    USERS.map(async (user) => ({
      ...user,
      password: existing.has(user.name) ? null : (await createUser(core, simulatorCaller, user)).password,
    })),
  );
}
