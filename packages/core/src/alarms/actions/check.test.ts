import { expect, test } from "vitest";
import { sealer } from "../../../test/alarms.ts";
import { ann } from "../../../test/indexer.ts";
import { sealerWith } from "../../../test/pipeline.ts";
import { checkActions, labelOf, releaseActions, viewOf } from "./index.ts";
import { openAction } from "./sealed.ts";

const strict = { allowedAddresses: [], sealer };

const opened = (actions) => actions.map((stored) => openAction(sealer, stored));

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
  ["http://example.org/****", "secrets again"],
  [`http://example.org/${"a".repeat(5000)}`, "at most 4096"],
])("refuses the action %# with its place and cause", async (url, cause) => {
  const error = await checkActions(strict, ann, { ok: ["log://", url] }).catch((error) => error);
  expect(error).toMatchObject({ kind: "invalid", field: ["ok", 1], message: expect.stringContaining(cause) });
  expect(error.message).not.toMatch(/secret\b/);
});

test("takes allowed addresses, drops duplicates, and limits the number", async () => {
  const rules = { sealer, allowedAddresses: ["10.1.0.0/16", "localhost"] };
  const ok = ["http://10.1.2.3/", "http://localhost:1/", "HTTPS://example.org/?a=b"];
  expect(opened((await checkActions(rules, ann, { ok: [...ok, ...ok] })).ok)).toEqual(ok);
  await expect(checkActions(rules, ann, { ok: Array(21).fill("log://") })).rejects.toThrow("exceeds maximum value 20");
});

test.each([
  [
    "https://ann:p@ss@example.org/a?Signature=x",
    "https://ann:****@example.org/a?Signature=x",
    "https://ann:****@example.org/****?****",
  ],
  ["http://token@example.org/@a", "http://****@example.org/@a", "http://****@example.org/****"],
  ["trust+http://heats:delete@heat/signal", "trust+http://heat/signal", "trust+http://heat/****"],
  ["log://", "log://", "log://"],
])("hides the secrets of %s, and keeps them when its view comes back", async (url, view, masked) => {
  const rules = rulesWithTrusts();
  const stored = await checkActions(rules, ann, { ok: [url] });
  expect([...opened(stored.ok), viewOf(sealer, stored.ok[0]), labelOf(stored.ok[0])]).toEqual([url, view, masked]);
  expect(await checkActions(rules, ann, { ok: [view] }, stored)).toEqual(stored);
});

test("a URL is stored encrypted and alike in each state, and a node without the key keeps it", async () => {
  const url = "https://example.org/hooks/hush?signature=hush";
  const stored = await checkActions(strict, ann, { ok: [url], alarm: [url] });
  expect(stored.ok[0]).not.toMatch(/hooks|hush/);
  expect(stored.alarm).toEqual(stored.ok);
  const keyless = { ...strict, sealer: sealerWith("another key".repeat(3)) };
  const view = viewOf(keyless.sealer, stored.ok[0]);
  expect(view).toBe("https://example.org/****?****");
  expect(await checkActions(keyless, ann, { ok: [view], alarm: [view] }, stored)).toEqual(stored);
});

test("a password does not follow a URL that was changed", async () => {
  const stored = await checkActions(strict, ann, { ok: ["https://ann:secret@example.org/"] });
  await expect(checkActions(strict, ann, { ok: ["https://ann:****@example.com/"] }, stored)).rejects.toThrow("again");
});

test("a save makes one trust for its new URLs alone, which goes with the last of them", async () => {
  const rules = rulesWithTrusts();
  const first = await checkActions(rules, ann, { ok: ["trust+http://heat/down"], alarm: ["trust+http://heat/up"] });
  expect(opened([...first.ok, ...first.alarm])).toEqual([
    "trust+http://t1:delete@heat/down",
    "trust+http://t1:delete@heat/up",
  ]);

  const second = await checkActions(
    rules,
    ann,
    { ok: ["trust+http://other/"], alarm: ["trust+http://heat/up"] },
    first,
  );
  expect([opened(second.ok), second.alarm]).toEqual([["trust+http://t2:delete@other/"], first.alarm]);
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
