// api-paste.ini and the policy files. Orzo has no counterpart of either, so what was added to them is lost.
import { basename, dirname } from "node:path";
import { messageOf } from "@orzo/core";
import { parseYaml, readTextFile } from "@orzo/core/files";
import { type Entry, parseIni } from "./ini.ts";
import type { Plan } from "./plan.ts";
import { labelOf, type Service } from "./service.ts";
import type { Tree } from "./tree.ts";

/** What Orzo does itself, or has no use for. */
const KNOWN_CODE =
  /^(egg:)?(paste#urlmap|(gnocchi|aodh|ceilometer|keystonemiddleware|osprofiler)[.#]|oslo[._]middleware)/i;
const NAMES_CODE = /^(use|paste\.\w+)$/;
const WIRING = /^(\/.*|pipeline|root|oslo_config_project)$/;

function filesNamed(tree: Tree, services: Service[], id: string, isUsual: (file: string) => boolean): Set<string> {
  const named = services.flatMap((service) => {
    const option = service.find([id]);
    return (option && tree.locate(option.value, option.entries[0].file)) ?? [];
  });
  return new Set([...tree.unsettled.filter(isUsual), ...named]);
}

function lossOf({ name, value }: Entry): string | undefined {
  if (NAMES_CODE.test(name))
    return KNOWN_CODE.test(value) ? undefined : "Orzo runs no middleware; do this in a proxy before it";
  if (name === "disable_by_file_path") return "Orzo's /healthcheck can't be switched off by a file";
  return WIRING.test(name) ? undefined : "Orzo reads no option from this file";
}

/** Returns whether an older Gnocchi's one pipeline goes through Keystone. */
export function checkPasteFiles(tree: Tree, services: Service[], plan: Plan): boolean {
  let usesKeystone = false;
  for (const file of filesNamed(tree, services, "api.paste_config", (path) => /api[-_]paste\.ini$/.test(path))) {
    try {
      const entries = parseIni(readTextFile(file), file);
      for (const entry of entries) {
        const note = lossOf(entry);
        if (note) plan.findings.push({ verdict: "lost", file, line: entry.line, option: labelOf(entry), note });
      }
      usesKeystone ||= entries.some(
        ({ section, value }) =>
          section === "pipeline:main" && /authtoken|\+auth/.test(value) && value.includes("gnocchi"),
      );
      tree.settle(file, "needless", "Orzo has Keystone, CORS, proxy headers and /healthcheck built in");
    } catch (error) {
      tree.settle(file, "broken", messageOf(error));
    }
  }
  return usesKeystone;
}

export function checkPolicyFiles(tree: Tree, services: Service[]): void {
  const isUsual = (file: string) =>
    /\.(json|ya?ml)$/.test(file) && (basename(file).startsWith("policy.") || basename(dirname(file)) === "policy.d");
  for (const file of filesNamed(tree, services, "oslo_policy.policy_file", isUsual)) {
    try {
      const rules = parseYaml(readTextFile(file), file).flatMap(({ value }) => Object.keys(value as object));
      if (rules.length === 0) tree.settle(file, "needless", "It sets no rule");
      else
        tree.settle(
          file,
          "lost",
          "Orzo has fixed roles, after the default policy. If you changed rules here, see docs/access.md",
        );
    } catch (error) {
      tree.settle(file, "broken", messageOf(error));
    }
  }
}
