// Works out Orzo's settings from the configuration of Ceilometer, Gnocchi and Aodh.
import { OrzoError } from "@orzo/core";
import { checkPasteFiles, checkPolicyFiles } from "./api-files.ts";
import { carryAddress, carryAuthMode, carryCreator, carryCredentials } from "./identity.ts";
import { judgeOtherFiles, judgeOtherOptions } from "./leftovers.ts";
import { carryMessaging } from "./messaging.ts";
import { Plan } from "./plan.ts";
import { carryRenamed } from "./renamed.ts";
import { Service } from "./service.ts";
import { suggestIndexer, suggestStorage } from "./stores.ts";
import { Tree } from "./tree.ts";
import { openTrial } from "./trial.ts";
import { carryYamlFiles } from "./yaml-files.ts";

function moveGnocchi(gnocchi: Service, unstatedMode: string): void {
  const { plan } = gnocchi;
  carryAuthMode(gnocchi, unstatedMode);
  carryAddress(gnocchi);
  carryRenamed(gnocchi);
  suggestIndexer(gnocchi);
  suggestStorage(gnocchi);
  plan.steps.push(
    plan.suggested.size > 0
      ? "Make the stores that orzo.yaml suggests, and uncomment their lines before the first start. Never name Gnocchi's own."
      : "Orzo keeps its indexer and measures in its data folder. For several nodes, see docs/deployment.md.",
    "Orzo has the same port as Gnocchi. While both run on one host, start it with another --port.",
  );
  if (plan.get("statsd.resource_id")) {
    plan.steps.push(
      "If gnocchi-statsd runs, set statsd.enabled once it has stopped. statsd.host is 127.0.0.1 unless it is set.",
    );
  }
}

function moveCeilometer(ceilometer: Service): void {
  carryCredentials(ceilometer);
  carryCreator(ceilometer);
  carryMessaging(ceilometer);
  carryRenamed(ceilometer);
  ceilometer.plan.steps.push(
    "Ceilometer's compute agents can go on sending through the broker. To replace one, run a remote agent with " +
      "libvirt.uri and polling.namespaces=compute (docs/polling.md).",
  );
}

function moveAodh(aodh: Service): void {
  carryAuthMode(aodh, "keystone");
  carryCredentials(aodh);
  carryRenamed(aodh);
  aodh.plan.steps.push(
    "Post the alarms again (docs/aodh-api.md), and list the private hosts that they call in alarms.allowed_addresses.",
  );
  if (!aodh.plan.get("expiry.alarm_history")) aodh.plan.set("expiry.alarm_history", "never");
}

export async function checkFolder(folder: string): Promise<{ root: string; plan: Plan }> {
  const plan = new Plan();
  const tree = new Tree(folder, plan);
  if (tree.files.length + plan.findings.length === 0) {
    throw new OrzoError(
      "not-found",
      `Nothing of Ceilometer, Gnocchi or Aodh is in ${folder}, such as a ceilometer.conf`,
    );
  }
  // Where two disagree on a setting, the earlier one counts.
  const services = (["gnocchi", "ceilometer", "aodh"] as const).map((name) => new Service(name, tree, plan));
  const [gnocchi, ceilometer, aodh] = services;

  const pasteUsesKeystone = checkPasteFiles(tree, services, plan);
  checkPolicyFiles(tree, services);
  if (gnocchi.isPresent) moveGnocchi(gnocchi, pasteUsesKeystone ? "keystone" : "basic");
  if (ceilometer.isPresent) moveCeilometer(ceilometer);
  if (aodh.isPresent) moveAodh(aodh);

  const trial = await openTrial(plan);
  await carryYamlFiles(ceilometer, trial).finally(trial.close);
  services.forEach(judgeOtherOptions);
  judgeOtherFiles(tree);
  return { root: tree.root, plan };
}
