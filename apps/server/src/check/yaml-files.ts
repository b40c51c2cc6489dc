// Ceilometer's YAML files. Orzo reads them where they are, so each becomes a setting once it is known to load.
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { messageOf } from "@orzo/core";
import { parseJoinedYaml, readTextFile } from "@orzo/core/files";
import { compileFilter } from "@orzo/core/pipeline";
import { z } from "zod";
import type { Key } from "./plan.ts";
import type { Service } from "./service.ts";
import type { Trial } from "./trial.ts";

const pollingSchema = z.object({ sources: z.array(z.object({ meters: z.array(z.coerce.string()) })) });

/** What can't be listed stands for itself, and its loader says why. */
function filesAt(path: string): string[] {
  try {
    const names = readdirSync(path).filter((name) => /^[^.].*\.ya?ml$/i.test(name));
    return names.sort().map((name) => join(path, name));
  } catch {
    return [path];
  }
}

/** The files or folders that the option names, or else the one of the usual name. */
function pathsOf(service: Service, key: Key, ids: string[], usual: string): string[] {
  const option = service.find(ids, { multi: usual.endsWith(".d") });
  if (!option) return [service.tree.locate(usual) ?? []].flat();
  const paths = option.values.map((named) => service.tree.locate(named, option.entries[0].file));
  if (paths.every(Boolean)) service.judge(option, "carried", `As ${key}, if what it names loads`);
  else service.judge(option, "lost", "What it names is not here. Unless you copy that in, Orzo uses its own defaults");
  return [...new Set(paths.filter((path) => path !== undefined))];
}

/** Gives the file its finding, and returns whether it loaded. */
async function attempt({ tree }: Service, file: string, key: Key, load: () => unknown): Promise<boolean> {
  try {
    await load();
  } catch (error) {
    tree.settle(file, "broken", messageOf(error));
    return false;
  }
  tree.settle(file, "carried", `Unchanged, through ${key}`);
  return true;
}

function note({ plan }: Service, file: string, verdict: "lost" | "needless", text: string): void {
  plan.findings.push({ verdict, file, note: text });
}

async function carryResources(service: Service, trial: Trial): Promise<void> {
  const key = "pipeline.resources_file";
  for (const file of pathsOf(
    service,
    key,
    ["dispatcher_gnocchi.resources_definition_file"],
    "gnocchi_resources.yaml",
  )) {
    if (await attempt(service, file, key, () => trial.loadPipelines(key, file))) service.plan.set(key, file);
  }
}

async function carryPipelines(service: Service, trial: Trial, key: Key, usual: string): Promise<void> {
  const { plan, tree } = service;
  for (const file of pathsOf(service, key, [`DEFAULT.${usual.replace(".yaml", "_cfg_file")}`], usual)) {
    await attempt(service, file, key, async () => {
      const destinations = await trial.loadPipelines(key, file);
      const urls = destinations.map(({ shownUrl }) => shownUrl);
      // Orzo refuses a publisher that names no broker while there is no transport URL.
      plan.set(key, file, { secret: urls.some((url) => /^(notifier|rpc):\/\/(\?|$|\/)/.test(url)) });

      if (!destinations.some(({ kind }) => kind === "store")) {
        const lack =
          key === "pipeline.file" ? "Orzo would store no measure" : "no event would update or end a resource";
        plan.steps.push(`Add gnocchi:// to a sink of ${file}: as it is, ${lack}.`);
      }
      if (key === "pipeline.event_file" && urls.some((url) => /[?&]topic=alarm\./.test(url))) {
        note(
          service,
          file,
          "needless",
          "Its publisher for Aodh's topic; remove that when Aodh stops, or its queue will grow",
        );
      }
      if (
        key === "pipeline.file" &&
        destinations.some((it) => it.kind === "store" && !it.shownUrl.includes("filter_project="))
      ) {
        plan.steps.push(
          `Ceilometer leaves out the samples of the project "service". For the same, add filter_project=service to gnocchi:// in ${file}.`,
        );
      }
      for (const other of tree.unsettled.filter((path) => urls.some((url) => url.includes(basename(path))))) {
        if (other !== file && /\.ya?ml$/.test(other)) tree.settle(other, "carried", "A publisher's URL names it");
      }
    });
  }
}

/** One broken file in a folder would stop the node, so then the sound ones are named instead. */
async function carryDefinitions(service: Service, trial: Trial, key: Key, paths: string[]): Promise<void> {
  const taken: string[] = [];
  for (const path of paths) {
    const [files, sound] = [filesAt(path), [] as string[]];
    for (const file of files)
      if (await attempt(service, file, key, () => trial.loadDefinitions(key, file))) sound.push(file);
    taken.push(...(sound.length === files.length ? [path] : sound));
  }
  if (taken.length > 0) service.plan.set(key, taken);
}

/** Returns their meters. A broken definition costs only itself. */
function carryPollsters(service: Service, trial: Trial): string[] {
  const key = "polling.definitions_dirs";
  const ids = ["polling.pollsters_definitions_dirs", "DEFAULT.pollsters_definitions_dirs"];
  const folders = pathsOf(service, key, ids, "pollsters.d");
  if (folders.length > 0) service.plan.set(key, folders);
  return folders.flatMap(filesAt).flatMap((file) => {
    const { meters, errors, warnings } = trial.loadPollsters(file);
    for (const error of errors) service.tree.settle(file, "broken", error);
    for (const warning of warnings) note(service, file, "needless", warning);
    if (meters.length > 0) service.tree.settle(file, "carried", `${meters.join(", ")}, through ${key}`);
    else if (errors.length === 0) service.tree.settle(file, "needless", "It defines no pollster");
    return meters;
  });
}

async function carryPolling(service: Service, trial: Trial, meters: string[]): Promise<void> {
  const key = "polling.file";
  for (const file of pathsOf(service, key, ["polling.cfg_file"], "polling.yaml")) {
    if (!(await attempt(service, file, key, () => trial.loadPolling(file)))) continue;
    service.plan.set(key, file);
    const { sources = [] } = pollingSchema.safeParse(parseJoinedYaml(readTextFile(file), file)?.value).data ?? {};
    const wanted = new Set(sources.flatMap((source) => source.meters).filter((name) => !name.startsWith("!")));
    const unknown = [...wanted].filter((name) => !meters.some(compileFilter([name])));
    if (unknown.length > 0) note(service, file, "lost", `No pollster gives ${unknown.join(", ")}`);
  }
}

/** A tree with a folder for each container holds each file several times. */
function judgeCopies({ tree, plan }: Service): void {
  const tail = (file: string) =>
    dirname(file).endsWith(".d") ? join(basename(dirname(file)), basename(file)) : basename(file);
  const loaded = plan.findings.filter(({ verdict, file }) => verdict === "carried" && /\.ya?ml$/i.test(file));
  for (const file of tree.unsettled) {
    const first = loaded.find((finding) => tail(finding.file) === tail(file))?.file;
    if (!first) continue;
    try {
      if (readTextFile(file) === readTextFile(first)) tree.settle(file, "needless", `The same as ${first}`);
      else
        tree.settle(
          file,
          "lost",
          `It differs from ${first}, which counts; check its folder alone for the nodes that need it`,
        );
    } catch (error) {
      tree.settle(file, "broken", messageOf(error));
    }
  }
}

export async function carryYamlFiles(ceilometer: Service, trial: Trial): Promise<void> {
  await carryResources(ceilometer, trial);
  await carryPipelines(ceilometer, trial, "pipeline.file", "pipeline.yaml");
  await carryPipelines(ceilometer, trial, "pipeline.event_file", "event_pipeline.yaml");

  const [meters, events] = ["notifications.meter_definitions", "notifications.event_definitions"] as const;
  await carryDefinitions(ceilometer, trial, meters, [
    ...pathsOf(ceilometer, meters, ["meter.meter_definitions_dirs"], "meters.d"),
    ...pathsOf(ceilometer, meters, ["meter.meter_definitions_cfg_file"], "meters.yaml").filter(
      (file) => !dirname(file).endsWith(".d"),
    ),
  ]);
  await carryDefinitions(
    ceilometer,
    trial,
    events,
    pathsOf(ceilometer, events, ["event.definitions_cfg_file"], "event_definitions.yaml"),
  );

  await carryPolling(ceilometer, trial, [...trial.builtInMeters, ...carryPollsters(ceilometer, trial)]);
  judgeCopies(ceilometer);
}
