import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../test/fixtures.ts";
import { Sealer } from "./sealer.ts";

const keyFile = () => join(scratchFolder(), "secrets.key");

test("the first secret makes a private key file, whose text serves as the setting", () => {
  const file = keyFile();
  const sealer = new Sealer({ file });
  const sealed = sealer.seal("pässword", "a");
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(sealer.seal("pässword", "a")).not.toBe(sealed);
  expect(new Sealer({ file: keyFile(), key: readFileSync(file, "utf8") }).open(sealed, "a")).toBe("pässword");
});

test("a secret opens only whole, for its purpose and with its key", () => {
  const sealer = new Sealer({ file: keyFile() });
  const sealed = sealer.seal("password", "a");
  expect(() => sealer.open(sealed, "b")).toThrow("damaged");
  expect(() => sealer.open(sealed.slice(0, -4), "a")).toThrow("damaged");
  const file = keyFile();
  expect(() => new Sealer({ file }).open(sealed, "a")).toThrow(/but this node has none. Set secrets.key/);
  expect(() => new Sealer({ file, key: "x".repeat(32) }).open(sealed, "a")).toThrow(/but this node's is \w{8}\./);
  expect(existsSync(file)).toBe(false);
});
