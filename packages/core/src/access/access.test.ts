import { expect, test, vi } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { callerOf, MINUTE } from "../base/index.ts";
import {
  callerOfSession,
  createFirstAdmin,
  endSession,
  PasswordChecker,
  resetPassword,
  SESSION_LIFETIME,
  startSession,
} from "./index.ts";
import { matchesHash } from "./scrypt.ts";

vi.mock("./scrypt.ts", { spy: true });

async function siteWithAdmin(dialect) {
  const site = emptySite(dialect);
  const core = await site.open();
  const { password } = await createFirstAdmin(core);
  const checker = new PasswordChecker(core);
  const verify = (attempt = {}) => checker.verify({ name: "admin", password, address: "192.0.2.1", ...attempt });
  return { site, core, password, verify };
}

describeDialects("access", (dialect) => {
  test("nodes that start together create one administrator", async () => {
    const site = emptySite(dialect);
    const core = await site.open();
    const created = await Promise.all([createFirstAdmin(core), createFirstAdmin(core)]);
    expect(created.filter(Boolean)).toEqual([{ name: "admin", password: expect.stringMatching(/^\w{22}$/) }]);
    expect(await createFirstAdmin(core)).toBeNull();
  });

  test("a session lasts until it ends or expires, and no secret is stored", async () => {
    const { site, core, password, verify } = await siteWithAdmin(dialect);
    const [kept, ended] = [await startSession(core, await verify()), await startSession(core, await verify())];
    const stored = await core.database.queries.user.findMany({ include: { sessions: true } });
    const dump = JSON.stringify(stored, (_key, value) => (typeof value === "bigint" ? 0 : value));
    for (const secret of [password, kept, ended]) expect(dump).not.toContain(secret);

    await endSession(core, ended);
    expect(await callerOfSession(core, ended)).toBeNull();
    expect(await callerOfSession(core, kept)).toEqual(admin);
    site.now += SESSION_LIFETIME;
    expect(await callerOfSession(core, kept)).toBeNull();
  });

  test("a reset ends the old password, its sessions, and a sign-in that was under way", async () => {
    const { core, verify } = await siteWithAdmin(dialect);
    const underWay = await verify();
    const token = await startSession(core, underWay);
    const { password } = await resetPassword(core, admin, "admin");

    await expect(verify()).rejects.toMatchObject({ kind: "unauthenticated" });
    await expect(startSession(core, underWay)).rejects.toMatchObject({ kind: "unauthenticated" });
    expect(await callerOfSession(core, token)).toBeNull();
    expect((await verify({ password })).caller).toEqual(admin);
  });

  test("an unknown name is refused in the same words as a wrong password", async () => {
    const { verify } = await siteWithAdmin(dialect);
    for (const attempt of [{ name: "nobody" }, { name: "ad\0min" }, { password: "" }]) {
      await expect(verify(attempt)).rejects.toThrow("Wrong name or password");
    }
  });
});

test("only administrators reset passwords, and only of users who exist", async () => {
  const { core } = await siteWithAdmin();
  await expect(resetPassword(core, callerOf("ann", "p", ["member"]), "admin")).rejects.toThrow("You may not");
  await expect(resetPassword(core, admin, "nobody")).rejects.toThrow("There is no user nobody");
});

test("a client that repeats its password, right or wrong, costs one hash and is never throttled", async () => {
  const { verify } = await siteWithAdmin();
  matchesHash.mockClear();
  await Promise.allSettled(Array.from({ length: 60 }, (_, index) => verify(index % 2 ? {} : { password: "old" })));
  expect((await verify()).caller).toEqual(admin);
  expect(matchesHash).toHaveBeenCalledTimes(2);
});

test("a burst of guesses is cut off for a minute, at that address only", async () => {
  const { site, verify } = await siteWithAdmin();
  await verify();
  const guesses = await Promise.allSettled(Array.from({ length: 30 }, (_, index) => verify({ password: `${index}` })));
  expect(guesses.filter(({ reason }) => reason.kind === "throttled")).toHaveLength(20);

  await expect(verify()).rejects.toMatchObject({ kind: "throttled", retryAfterSeconds: 60 });
  await expect(verify({ address: "192.0.2.2" })).resolves.toBeDefined();
  site.now += MINUTE;
  await expect(verify()).resolves.toBeDefined();
});
