import { post } from "./fixtures.ts";

export const RANGE = "range=2024-05-01T10:00:00Z..2024-05-01T12:00:00Z";

/** A name that a page, a spreadsheet and a shell could each take for more than text. */
export const HOSTILE = `=1+1 <img src=x> it's $(echo x)`;

const MINUTES = ["10:00", "10:01", "10:02", "10:30"];

/** What the crosshair reads at each of those minutes, in the browser's zone. */
export const readings = (...texts: string[]) =>
  texts.map((text, at) => `2024-05-01 ${["15:30", "15:31", "15:32", "16:00"][at]} UTC+5:30: ${text}`);

/** Three servers in two projects, each with `power` at those minutes. Gives the metrics' ids. */
export async function createServers(orzo) {
  await post(orzo, "/v1/resource_type", { name: "server", attributes: { name: { type: "string" } } });
  const servers = [
    ["web-1", "shop", [10, 20, 30, 40]],
    ["web-2", "shop", [1, 2, 3, 4]],
    [HOSTILE, "lab", [5, 6, 7, 8.5]],
  ] as const;
  const ids: string[] = [];
  for (const [name, project_id, values] of servers) {
    const metrics = { power: { archive_policy_name: "medium", unit: "W" } };
    const server = await post(orzo, "/v1/resource/server", { id: name, name, project_id, metrics });
    const measures = values.map((value, at) => ({ timestamp: `2024-05-01T${MINUTES[at]}:00Z`, value }));
    await post(orzo, `/v1/metric/${server.metrics.power}/measures`, measures);
    ids.push(server.metrics.power);
  }
  return ids;
}
