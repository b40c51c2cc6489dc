import { type Core, counted, describeTime, OrzoError } from "@orzo/core";
import { type ExpiryRules, expire, previewExpiry } from "@orzo/core/maintenance";
import { expireArchive, previewArchiveExpiry, type TimesToLive } from "@orzo/core/samples";
import { Command } from "commander";
import { expiryRulesOf, timesToLiveOf } from "../node/core.ts";
import { type SettingOptions, settingsFrom, withSettingOptions } from "./options.ts";
import { printable, withProgress } from "./report.ts";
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
}

async function previewArchive(core: Core, timesToLive: TimesToLive): Promise<void> {
  const { samplesBefore, samples, eventsBefore, events } = await previewArchiveExpiry(core, operator, timesToLive);
  if (samplesBefore !== null)
    console.log(`Taken before ${describeTime(samplesBefore)}: ${counted(samples, "sample")}.`);
  if (eventsBefore !== null)
    console.log(`Generated before ${describeTime(eventsBefore)}: ${counted(events, "event")}.`);
}

async function run(options: SettingOptions & { apply?: boolean }): Promise<void> {
  const settings = settingsFrom(options);
  const [rules, timesToLive] = [expiryRulesOf(settings), timesToLiveOf(settings)];
  if (!Object.values({ ...rules, ...timesToLive }).some(Boolean)) {
    throw new OrzoError(
      "invalid",
      "Nothing expires; try --set expiry.ended_resources=365d or --set expiry.samples=30d",
    );
  }
  await withSite(settings, async (core) => {
    if (!options.apply) {
      await preview(core, rules);
      await previewArchive(core, timesToLive);
      return console.log("Nothing was deleted. Add --apply to delete these now.");
    }
    const { resources, revisions } = await withProgress((onProgress) => expire(core, operator, rules, onProgress));
    console.log(`Deleted ${counted(resources, "resource")} and ${counted(revisions, "revision")}.`);
    const { samples, events } = await withProgress((onProgress) =>
      expireArchive(core, operator, timesToLive, onProgress),
    );
    console.log(`Deleted ${counted(samples, "sample")} and ${counted(events, "event")}.`);
  });
}

export const expireCommand = withSettingOptions(
  new Command("expire")
    .description("show which resources, revisions, samples and events the expiry settings delete")
    .option("--apply", "delete them now"),
).action(run);
