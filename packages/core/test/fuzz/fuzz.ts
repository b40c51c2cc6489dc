// Feeds a parser well-formed and damaged inputs. It must give a value or a named error, without hanging or swelling.
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { getHeapStatistics } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { OrzoError } from "../../src/base/errors.ts";
import { mutate, type Random, randomNumbers } from "./inputs.ts";

export { grammar, pick } from "./inputs.ts";

const SEED = Number(process.env.ORZO_TEST_SEED ?? 1);
const RUNS = Number(process.env.ORZO_TEST_FUZZ ?? 500);
const RUNS_PER_WATCH = 500;
const HANG_MS = 60_000;

/** The engine's own errors, caught and given a name. */
const DISGUISED_BUG = /call stack|is not a function|Cannot (read prop|convert)|Invalid (array|string) length/;

/** Garbage counts too, until it is collected. */
const allowedGrowth = (inputBytes: number) => (96 << 20) + 200 * inputBytes;

interface Target {
  /** Makes an input that is mostly well-formed. */
  make(random: Random): string | Uint8Array;
  /** Gets each input as text and as bytes. It may assert more of the value. */
  read(text: string, bytes: Buffer): unknown;
  /** For a parser that returns a promise. Nothing can interrupt it, so a hang stops the whole run. */
  isAsync?: boolean;
  /** The classes of its named errors. */
  errors?: (abstract new (
    ...args: never
  ) => Error)[];
}

function memoryInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

/** A test's own timeout can't interrupt a loop that never yields. */
const watched = (run: () => void) => runInNewContext("run()", { run }, { timeout: HANG_MS });

function failureOn(input: Buffer, cause: unknown): Error {
  const file = join(mkdtempSync(join(tmpdir(), "orzo-fuzz-")), "input");
  writeFileSync(file, input);
  const start = JSON.stringify(input.toString("utf8", 0, 300));
  return new Error(`Failed on ${input.length} bytes, saved as ${file}: ${start}`, { cause });
}

export function fuzz(name: string, { make, read, isAsync, errors = [OrzoError] }: Target): void {
  test(`${name}: any input gives a value or a named error`, { timeout: 0 }, async ({ annotate }) => {
    const random = randomNumbers(SEED);
    const slowest = { ms: 0, input: Buffer.alloc(0) };
    let input = Buffer.alloc(0);
    let [memory, started, refused] = [0, 0, 0];

    function readNext() {
      input = Buffer.from(make(random));
      for (let left = random(4); left > 0; left--) input = mutate(input, random);
      [memory, started] = [memoryInUse(), performance.now()];
      return read(input.toString(), input);
    }
    function requireNamed(error) {
      if (!errors.some((named) => error instanceof named) || DISGUISED_BUG.test(error.message)) throw error;
      refused++;
    }
    function weigh() {
      const [grown, ms] = [memoryInUse() - memory, performance.now() - started];
      if (grown > allowedGrowth(input.length)) throw new Error(`It took ${grown >> 20} MiB`);
      if (ms > slowest.ms) Object.assign(slowest, { ms, input });
    }
    function tryOne() {
      try {
        readNext();
      } catch (error) {
        requireNamed(error);
      }
      weigh();
    }

    for (let done = 0; done < RUNS; done += RUNS_PER_WATCH) {
      const length = Math.min(RUNS_PER_WATCH, RUNS - done);
      try {
        if (isAsync) for (let left = length; left > 0; left--) await readNext().catch(requireNamed).then(weigh);
        else watched(() => Array.from({ length }, tryOne));
      } catch (cause) {
        throw failureOn(input, cause);
      }
      await new Promise(setImmediate);
    }
    const taken = RUNS - refused;
    // Otherwise the inputs would reach only its first checks.
    expect(taken).toBeGreaterThan(RUNS / 20);
    if (!process.env.ORZO_TEST_FUZZ) return;
    const sample = JSON.stringify(slowest.input.toString("utf8", 0, 100));
    await annotate(`${taken} taken; slowest: ${Math.round(slowest.ms)} ms on ${slowest.input.length} bytes, ${sample}`);
  });
}
