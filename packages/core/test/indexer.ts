import { callerOf } from "../src/index.ts";
import { installDefaults } from "../src/indexer/index.ts";
import { emptySite } from "./fixtures.ts";

export const ann = callerOf("ann", "red", ["member"]);
export const redReader = callerOf("rita", "red", ["reader"]);
export const bob = callerOf("bob", "blue", ["member"]);

/** A core as it is after a first start, with the default policies and rule. */
export async function startedCore(dialect = "sqlite") {
  const site = emptySite(dialect);
  const core = await site.open();
  await installDefaults(core, { defaultPolicies: true });
  return { site, core };
}

/** Every row of a list, fetched `limit` at a time by marker. */
export async function allPages(list, markerOf, limit) {
  const rows = [];
  for (let page = await list({ limit }); page.length > 0; page = await list({ limit, marker: markerOf(rows.at(-1)) })) {
    rows.push(...page);
  }
  return rows;
}
