import { existsSync, readdirSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { z } from "zod";
import { messageOf, parseInput } from "../base/index.ts";
import { readTextFile } from "../files/index.ts";

/** Something in the plugins folder. None of its code has run until `load` is called. */
export interface Installed {
  /** Its file's or package's name. */
  label: string;
  /** The file, or the package's folder. */
  path: string;
  load(): Promise<unknown>;
}

const markSchema = z.object({ orzo: z.object({ plugin: z.string("must be the path of the plugin's file") }) });

const namesIn = (folder: string): string[] =>
  existsSync(folder)
    ? readdirSync(folder)
        .filter((name) => !name.startsWith("."))
        .sort()
    : [];

const defaultExportOf = async (file: string): Promise<unknown> => (await import(pathToFileURL(file).href)).default;

/** None for a package that is not marked, such as a plugin's dependency. */
function packageAt(folder: string, label: string): Installed[] {
  const [path, manifest] = [join(folder, label), join(folder, label, "package.json")];
  if (!existsSync(manifest)) return [];
  try {
    const fields = JSON.parse(readTextFile(manifest));
    if (fields?.orzo === undefined) return [];
    const file = resolve(path, parseInput(markSchema, fields).orzo.plugin);
    return [{ label, path, load: () => defaultExportOf(file) }];
  } catch (error) {
    return [{ label, path, load: () => Promise.reject(new Error(`${manifest}: ${messageOf(error)}`)) }];
  }
}

/** The folder's scripts, and the marked packages in it and in its node_modules. */
export function installedIn(folder: string): Installed[] {
  const modules = join(folder, "node_modules");
  const own = namesIn(folder).flatMap((name) => {
    const path = join(folder, name);
    if (!/\.[cm]?js$/.test(name)) return packageAt(folder, name);
    return [{ label: parse(name).name, path, load: () => defaultExportOf(path) }];
  });
  const packages = namesIn(modules).flatMap((name) =>
    name.startsWith("@") ? namesIn(join(modules, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  return [...own, ...packages.flatMap((name) => packageAt(modules, name))];
}
