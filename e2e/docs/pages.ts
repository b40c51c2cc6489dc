// Reads the manual's Markdown.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "..", "..");

/** A fenced block, which may stand in a list, or one that is indented after an empty line. */
const BLOCK = /^( *)(```|~~~).*\n([\s\S]*?)^ *\2$|(?<=\n\n)((?: {4}.*\n)+)/gm;

function readPage(path: string) {
  const text = readFileSync(join(ROOT, path), "utf8");
  const examples = [...text.matchAll(BLOCK)].map(([, indent = "    ", , fenced, indented]) =>
    (fenced ?? indented).replace(new RegExp(`^${indent}`, "gm"), ""),
  );
  const prose = text.replace(BLOCK, "").replace(/<!--.*?-->/gs, "");
  const SPAN = /(`+)(.+?)\1(?!`)/gs;
  const all = (pattern: RegExp, within = prose) => [...within.matchAll(pattern)].map((match) => match.at(-1));
  return {
    path,
    examples,
    spans: all(SPAN).map((span) => span.replace(/\s+/g, " ")),
    links: all(/\]\(([^)\s]+)\)/g, prose.replace(SPAN, "code")),
    /** As GitHub makes them. */
    anchors: all(/^#+ (.*)/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N}_ -]/gu, "")
        .replaceAll(" ", "-"),
    ),
  };
}

const docs = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));

export const PAGES = ["README.md", ...docs.map((name) => `docs/${name}`)].map(readPage);

export const startsWith = (example: string, start: string) => example.replace(/\s+/g, " ").trim().startsWith(start);

/** The one example of that page that starts so, however it is spaced. */
export function exampleOf(path: string, start: string): string {
  const found = PAGES.find((page) => page.path === path).examples.filter((example) => startsWith(example, start));
  if (found.length !== 1) throw new Error(`${found.length} examples of ${path} start with: ${start}`);
  return found[0];
}

/** Replaces placeholders, each of which must be there. */
export function filled(example: string, values: Record<string, string>): string {
  const placeholders = Object.keys(values);
  const lacking = placeholders.find((placeholder) => !example.includes(placeholder));
  if (lacking) throw new Error(`The example has no ${lacking}`);
  if (placeholders.length === 0) return example;
  // In one pass, since a value may hold a placeholder, as a random token may hold "ID".
  const any = new RegExp(placeholders.map((placeholder) => placeholder.replace(/\W/g, "\\$&")).join("|"), "g");
  return example.replace(any, (placeholder) => values[placeholder]);
}
