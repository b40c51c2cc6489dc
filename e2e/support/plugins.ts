import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Writes each text at its path under the folder, and returns the folder. */
export function writeFiles(folder: string, files: Record<string, string>) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** Source text that defines `sample(name, resource_id, volume)`, for the top of a test's plugin. */
export const SAMPLE_MAKER = `const sample = (name, resource_id, volume) => ({
  name, resource_id, volume, type: "delta", unit: "B", user_id: null, project_id: null,
  timestamp: Date.now() * 1000, resource_metadata: {}, source: "test",
});`;

export const listPollsters = async (orzo) => (await orzo.request("GET", "/trpc/pollsters.list")).body.result.data;

/** The values of the first metric of that name, under the policy's finest granularity. */
export async function valuesOf(orzo, name: string, aggregation = "mean") {
  const [metric] = (await orzo.request("GET", `/v1/metric?name=${name}`)).body;
  const { body = [] } = metric
    ? await orzo.request("GET", `/v1/metric/${metric.id}/measures?aggregation=${aggregation}`)
    : {};
  return body.filter(([, granularity]) => granularity === body.at(-1)[1]).map(([, , value]) => value);
}
