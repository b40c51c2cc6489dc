import { expect, test, vi } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { callerOf, HOUR, MINUTE } from "../base/index.ts";
import {
  callerOfSession,
  createToken,
  createUser,
  deleteUser,
  listTokens,
  listUsers,
  PasswordChecker,
  revokeToken,
  startSession,
  TokenChecker,
  updateUser,
} from "./index.ts";

const ANN = { name: "ann", role: "member", project: "blue" };
const ann = callerOf("ann", "blue", ["member"]);

async function siteWithAnn(dialect) {
  const site = emptySite(dialect);
  const core = await site.open();
  const { password } = await createUser(core, admin, ANN);
  return { site, core, password };
}

describeDialects("users and tokens", (dialect) => {
  test("of two administrators who remove or demote each other, one stays", async () => {
    const core = await emptySite(dialect).open();
    for (const name of ["a", "b"]) await createUser(core, admin, { name, role: "admin" });
    const results = await Promise.allSettled([
      deleteUser(core, admin, "a"),
      updateUser(core, admin, { ...ANN, name: "b" }),
    ]);
    expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([
      expect.stringContaining("last administrator"),
    ]);
    expect((await listUsers(core, admin)).filter(({ role }) => role === "admin")).toHaveLength(1);
  });

  test("another node that is using a token follows a change as soon as it is done", async () => {
    const { site, core } = await siteWithAnn(dialect);
    const elsewhere = new TokenChecker(await site.open());
    const [first, second] = [await createToken(core, ann, { name: "1" }), await createToken(core, ann, { name: "2" })];
    const afterUse = async ({ secret }, change) => {
      await elsewhere.verify(secret);
      await change();
      return elsewhere.verify(secret);
    };
    const demoted = await afterUse(first, () => updateUser(core, admin, { ...ANN, role: "reader" }));
    expect(demoted.roles).toEqual(["reader"]);
    await expect(afterUse(first, () => revokeToken(core, ann, first.id))).rejects.toThrow("revoked");
    await expect(afterUse(second, () => deleteUser(core, admin, "ann"))).rejects.toThrow("revoked");
  });

  test("a token is stored as a hash, records its use, expires, and makes no other", async () => {
    const { site, core } = await siteWithAnn(dialect);
    const { secret, ...token } = await createToken(core, ann, { name: "billing", expiresAt: site.now + HOUR });
    expect(Object.values(await core.database.queries.apiToken.findFirst()).join()).not.toContain(secret.slice(5));
    const checker = new TokenChecker(core);
    site.now += MINUTE;
    const caller = await checker.verify(secret);
    expect(await listTokens(core, ann)).toEqual([{ ...token, lastUsedAt: site.now }]);
    await expect(createToken(core, caller, { name: "more" })).rejects.toMatchObject({ kind: "forbidden" });
    site.now += HOUR;
    await expect(checker.verify(secret)).rejects.toThrow("expired");
  });
});

test("a burst of requests with one token costs one look-up", async () => {
  const { core } = await siteWithAnn();
  const { secret } = await createToken(core, ann, { name: "busy" });
  const queries = vi.spyOn(core.database, "queries", "get");
  vi.useFakeTimers({ toFake: ["performance"] });
  const checker = new TokenChecker(core);
  const checks = Array.from({ length: 100 }, () => checker.verify(secret));
  vi.useRealTimers();
  expect(queries).toHaveBeenCalledTimes(1);
  await Promise.all(checks);
});

test("a new role ends a user's sessions, and saving the same one doesn't", async () => {
  const { core, password } = await siteWithAnn();
  const session = await startSession(
    core,
    await new PasswordChecker(core).verify({ name: "ann", password, address: "" }),
  );
  await updateUser(core, admin, ANN);
  expect(await callerOfSession(core, session)).toEqual(ann);
  await updateUser(core, admin, { ...ANN, role: "service" });
  expect(await callerOfSession(core, session)).toBeNull();
});

test("a user who is taken or ill-formed is refused, with the field at fault", async () => {
  const { core } = await siteWithAnn();
  const faults = [
    { name: "ann" },
    { name: "a:b" },
    { name: "a\0" },
    { project: null },
    { role: "boss" },
    { password: "short" },
  ];
  for (const fault of faults) {
    await expect(createUser(core, admin, { ...ANN, name: "bob", ...fault })).rejects.toMatchObject({
      field: Object.keys(fault),
    });
  }
});
