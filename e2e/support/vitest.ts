import { onTestFinished } from "vitest";
import { type StartOptions, startOrzo } from "./orzo.ts";

export { describeDialects, emptyIndexer, scratchFolder } from "../../packages/core/test/fixtures.ts";

/** For `describeDialects`, where a suite is slow and other suites cover what the databases do differently. */
export const slowSuiteDialects = process.env.ORZO_TEST_LONG ? undefined : ["sqlite"];

/** A server that lasts until the end of the current test. */
export async function orzoForTest(options: StartOptions = {}) {
  const orzo = await startOrzo(options);
  onTestFinished(orzo.dispose);
  return orzo;
}
