import { type Core, describeTime, OrzoError } from "@orzo/core";
import { type ExpiryRules, expire, previewExpiry } from "@orzo/core/maintenance";
import { Command } from "commander";
import { expiryRulesOf } from "../node/core.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { counted, printable, withProgress } from "./report.ts";
import { operator, withSite } from "./site.ts";

async function preview(core: Core, rules: ExpiryRules): Promise<void> {
  const { endedBefore, resources, metrics, examples, replacedBefore, revisions } = await previewExpiry(
    core,
    operator,
    rules,
  );
  if (endedBefore !== null) {
    console.log(
      `Ended before ${describeTime(endedBefore)}: ${counted(resources, "resource")}, with ${counted(metrics, "metric")}.`,
    );
    for (const { id, type, originalId, endedAt } of examples) {
      console.log(`  ${id}  ${printable(`${type} ${originalId}`)}, ended ${describeTime(endedAt)}`);
    }
    if (resources > examples.length)
      console.log(`  and ${counted(resources - examples.length, "that ended earlier", "that ended earlier")}`);
  }
  if (replacedBefore !== null)
    console.log(`Replaced before ${describeTime(replacedBefore)}: ${counted(revisions, "revision")}.`);
  console.log("Nothing was deleted. Add --apply to delete these now.");
}

async function run(options: SettingOptions & { apply?: boolean }): Promise<void> {
  const settings = settingsFrom(options);
  const rules = expiryRulesOf(settings);
  if (!rules.endedResources && !rules.revisions) {
    throw new OrzoError(
      "invalid",
      "Nothing expires; try --set expiry.ended_resources=365d or --set expiry.revisions=365d",
    );
  }
  await withSite(settings, async (core) => {
    if (!options.apply) return preview(core, rules);
    const { resources, revisions } = await withProgress((onProgress) => expire(core, operator, rules, onProgress));
    console.log(`Deleted ${counted(resources, "resource")} and ${counted(revisions, "revision")}.`);
  });
}

export const expireCommand = withSettingOptions(
  new Command("expire")
    .description("show which ended resources and old revisions the expiry settings delete")
    .option("--apply", "delete them now"),
).action(run);
