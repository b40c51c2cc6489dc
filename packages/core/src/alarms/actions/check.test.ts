import { expect, test } from "vitest";
import { ann } from "../../../test/indexer.ts";
import { checkActions, maskAction, releaseActions, viewAction } from "./index.ts";

const strict = { allowedAddresses: [] };

function rulesWithTrusts() {
  const trusts = {
    made: 0,
    deleted: [],
    create: async () => `t${++trusts.made}`,
    isUsableBy: async (_caller, id) => id === "heats",
    delete: async (_caller, id) => trusts.deleted.push(id),
  };
  return { ...strict, trusts };
}

test.each([
  ["http://127.0.0.1/", "loopback"],
  ["http://2130706433/", "loopback"],
  ["http://0x7f.1/", "loopback"],
  ["http://0177.0.0.1./", "loopback"],
  ["http://%31%32%37.0.0.1/", "loopback"],
  ["http://0/", "loopback"],
  ["https://LOCALHOST./", "loopback"],
  ["http://app.localhost/", "loopback"],
  ["http://[::1]:8000/", "loopback"],
  ["http://[::ffff:127.0.0.1]/", "loopback"],
  ["http://example.org@10.0.0.1/", "private"],
  ["http://[fd12::1]/", "private"],
  ["http://[64:ff9b::192.168.0.1]/", "private"],
  ["http://169.254.1.1/", "link-local"],
  ["http://[fe80::1]/", "link-local"],
  ["http://10.0.0.1\\@example.org/", "Unable to parse action"],
  ["http:///user:secret@example.org", "Unable to parse action"],
  ["http://example.org:99999/", "Unable to parse action"],
  ["http://example.org/a\nb", "Unable to parse action"],
  ["example.org/hook", "Unable to parse action"],
  ["zaqar://?secret", "Unsupported action zaqar://"],
  ["trust+log://", "Unsupported action trust+log://"],
  ["trust+http://example.org/", "service_credentials"],
  ["http://user:****@example.org/", "secrets again"],
  [`http://example.org/${"a".repeat(5000)}`, "at most 4096"],
])("refuses the action %# with its place and cause", async (url, cause) => {
  const error = await checkActions(strict, ann, { ok: ["log://", url] }).catch((error) => error);
  expect(error).toMatchObject({ kind: "invalid", field: ["ok", 1], message: expect.stringContaining(cause) });
  expect(error.message).not.toMatch(/secret\b/);
});

test("takes allowed addresses, drops duplicates, and limits the number", async () => {
  const rules = { allowedAddresses: ["10.1.0.0/16", "localhost"] };
  const ok = ["http://10.1.2.3/", "http://localhost:1/", "HTTPS://example.org/?a=b"];
  expect(await checkActions(rules, ann, { ok: [...ok, ...ok] })).toEqual({ ok });
  await expect(checkActions(rules, ann, { ok: Array(21).fill("log://") })).rejects.toThrow("exceeds maximum value 20");
});

test.each([
  [
    "https://ann:p@ss@example.org/a?Signature=x",
    "https://ann:****@example.org/a?Signature=x",
    "https://ann:****@example.org/a?****",
  ],
  ["http://token@example.org/@a", "http://****@example.org/@a", "http://****@example.org/@a"],
  ["trust+http://abc:delete@heat/signal", "trust+http://heat/signal", "trust+http://heat/signal"],
  ["log://", "log://", "log://"],
])("hides the secrets of %s, and keeps them when its view comes back", async (url, view, masked) => {
  expect([viewAction(url), maskAction(url)]).toEqual([view, masked]);
  expect(await checkActions(strict, ann, { ok: [view] }, { ok: [url] })).toEqual({ ok: [url] });
});

test("a password does not follow a URL that was changed", async () => {
  const stored = { ok: ["https://ann:secret@example.org/"] };
  await expect(checkActions(strict, ann, { ok: ["https://ann:****@example.com/"] }, stored)).rejects.toThrow("again");
});

test("a save makes one trust for its new URLs alone, which goes with the last of them", async () => {
  const rules = rulesWithTrusts();
  const first = await checkActions(rules, ann, { ok: ["trust+http://heat/down"], alarm: ["trust+http://heat/up"] });
  expect(first).toEqual({ ok: ["trust+http://t1:delete@heat/down"], alarm: ["trust+http://t1:delete@heat/up"] });

  const second = await checkActions(
    rules,
    ann,
    { ok: ["trust+http://other/"], alarm: ["trust+http://heat/up"] },
    first,
  );
  expect(second).toEqual({ ok: ["trust+http://t2:delete@other/"], alarm: first.alarm });
  await releaseActions(rules, ann, first, second);
  expect(rules.trusts.deleted).toEqual([]);
  await releaseActions(rules, ann, second);
  expect(rules.trusts.deleted).toEqual(["t2", "t1"]);
});

test("a ready-made trust must be the caller's, and is not deleted with the alarm", async () => {
  const rules = rulesWithTrusts();
  const refused = { ok: ["trust+http://heat/", "trust+http://anothers@heat/"] };
  await expect(checkActions(rules, ann, refused)).rejects.toThrow("must be your own");
  await releaseActions(rules, ann, await checkActions(rules, ann, { ok: ["trust+http://heats@heat/"] }));
  expect(rules.trusts).toMatchObject({ made: 0, deleted: [] });
});
