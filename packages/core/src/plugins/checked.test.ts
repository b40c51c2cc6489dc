import { expect, test } from "vitest";
import { openNode, sample } from "../../test/pipeline.ts";
import { guardParts } from "./scope.ts";

const YAML = `sources: [{name: all, meters: ["*"], sinks: [out]}]
sinks: [{name: out, transformers: [{name: mine}], publishers: ["mine://"]}]`;

const loop = {};
loop.loop = loop;

test.each([
  ["must be an object", (_, step) => step.emit(undefined)],
  ["metadata is not JSON", (given, step) => step.emit({ ...given, resource_metadata: loop })],
  ["cannot be async", async (given, step) => step.emit(await given)],
  ["flushAt", (_, step) => Object.assign(step, { state: 1, flushAt: "soon" })],
  ["BigInt", (_, step) => Object.assign(step, { state: { total: 1n } })],
])("a plugin's transformer that errs (%s) costs only that sample", async (example, mistake) => {
  const sent = [];
  const transform = (given, step) => (given.volume === 2 ? mistake(given, step) : step.emit(given));
  // Neither method is async, as plain JavaScript allows.
  const publisher = { publish: ({ samples }) => sent.push(...samples.map(({ volume }) => volume)), close() {} };
  const { transformers, publishers } = guardParts(
    {},
    {
      transformers: [{ name: "mine", create: () => ({ keyOf: () => "all", transform }) }],
      publishers: [{ schemes: ["mine"], create: () => publisher }],
    },
  );
  const { send, core, pipeline } = await openNode(undefined, { yaml: YAML, transformers, publishers });
  await send(...[1, 2, 3].map((volume) => sample({ volume })));
  await expect.poll(() => sent).toEqual([1, 3]);
  const refused = core.flow.counts().flatMap(({ refused }) => refused);
  expect(refused).toMatchObject([{ count: 1, example: expect.stringContaining(example) }]);
  await pipeline.stop();
});
