// The API creates resources one at a time, which for 10,000 takes longer than all the rest. So their rows are written
// to the indexer directly; metrics and measures do go through the API.
import { execFileSync } from "node:child_process";
import Libsql from "libsql";

const literal = (value) => (typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : value);

const insert = (table, rows) =>
  `INSERT INTO ${table} (${Object.keys(rows[0])}) VALUES ${rows.map((row) => `(${Object.values(row).map(literal)})`)};`;

/** Each resource is `{id, project, attributes}`; they started a minute apart. */
export async function insertResources(indexerUrl, type, resources) {
  const now = Date.now() * 1000;
  const startOf = (n) => now - (resources.length - n) * 60e6;
  const script = [
    insert(
      "resource",
      resources.map(({ id }) => ({ id, type_name: type, original_id: id, creator: "admin" })),
    ),
    insert(
      "resource_event",
      resources.map(({ id, project, attributes }, n) => ({
        resource_id: id,
        happened_at: startOf(n),
        asserted: JSON.stringify({ projectId: project, attributes }),
      })),
    ),
    insert(
      "resource_revision",
      resources.map(({ id, project, attributes }, n) => ({
        resource_id: id,
        number: 1,
        revision_start: startOf(n),
        started_at: startOf(n),
        project_id: project,
        attributes: JSON.stringify(attributes),
        display_name: attributes.display_name,
      })),
    ),
  ].join("\n");
  if (!indexerUrl.startsWith("sqlite:")) return runOnPostgres(indexerUrl, script);
  const client = new Libsql(indexerUrl.slice("sqlite://".length), { timeout: 10_000 });
  client.exec(script);
  client.close();
}

export function runOnPostgres(url, script) {
  execFileSync("psql", ["-qX", "-v", "ON_ERROR_STOP=1", url], { input: script });
}
