import { availableParallelism } from "node:os";
import { defaultExclude, defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{apps,packages,e2e}/**/*.test.ts"],
    exclude: [...defaultExclude, ...(process.env.ORZO_TEST_LONG ? [] : ["e2e/gnocchi-suite/mysql.test.ts"])],
    // By default one core is left free, which on two cores runs the files one by one.
    maxWorkers: Math.min(availableParallelism(), 8),
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
