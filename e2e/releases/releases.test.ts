// Each release leaves a data folder here, which every later one must open whole. Never edit or write again one of those.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { readRelease } from "./read.ts";
import { writeRelease } from "./write.ts";

const releases = readdirSync(import.meta.dirname).filter((name) => /^\d/.test(name));

if (process.env.ORZO_TEST_NEW_RELEASE) {
  test(`writes the data of ${manifest.version}`, { timeout: 600_000 }, async () => {
    expect(releases).not.toContain(manifest.version);
    await writeRelease(join(import.meta.dirname, manifest.version));
  });
} else {
  test.each(releases)("what %s stored opens whole", async (version) => {
    const folder = join(import.meta.dirname, version);
    const expected = JSON.parse(readFileSync(join(folder, "answers.json"), "utf8"));
    const { recorded, folded, verified } = await readRelease(folder);
    // A later release may add fields to an answer.
    expect(recorded).toMatchObject(expected);
    expect(folded).toMatchObject(expected.answers);
    expect(verified).toMatchObject({ code: 0, stdout: expect.stringContaining("The storage is clean") });
  });
}
