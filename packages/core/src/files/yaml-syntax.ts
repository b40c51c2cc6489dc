// YAML's text as values, in the dialect that OpenStack's services read. It needs nothing of Node's.
import {
  Composer,
  type Document,
  type ErrorCode,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  type Scalar,
  type Tags,
  visit,
} from "yaml";
import { messageOf, OrzoError } from "../base/errors.ts";
import { tidyText } from "./decode.ts";

export type Path = readonly (string | number)[];

export interface LocatedValue {
  value: unknown;
  /** The line of what stands at `path`, or else of what holds it. */
  lineOf(path: Path): number;
}

export interface YamlOptions {
  /** For Orzo's own settings: scalars other than null stay text, and a key may not come twice. */
  settings?: boolean;
}

const MAX_ALIAS_USES = 10_000;
const MAX_DEPTH = 100;

/** Where PyYAML departs from YAML 1.1, so do we: `y`, `n` and `1e3` are text. Dates stay text too. */
const asPyYaml = (tags: Tags): Tags =>
  tags.flatMap((tag) => {
    if (typeof tag === "string" || tag.collection || !tag.test) return [tag];
    if (tag.tag.endsWith(":timestamp")) return [];
    const unless = tag.tag.endsWith(":bool") ? "[yYnN]$" : tag.format === "EXP" ? "[^.]*$|.*[eE]\\d" : null;
    return [unless ? { ...tag, test: new RegExp(`^(?!${unless})${tag.test.source}`) } : tag];
  });

const asText = (tags: Tags): Tags =>
  tags.filter((tag) => typeof tag !== "string" && /:(map|seq|str|null|merge)$/.test(tag.tag));

const TABS = "Tabs can't indent YAML, since their width is ambiguous; use spaces";

const PLAINER_WORDS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: TABS,
  MULTILINE_IMPLICIT_KEY: "Expected name: value, with an ordinary space after the colon",
};

/** The library's messages may end by quoting the text, which may be a password. */
const withoutQuotation = (message: string) =>
  message.replace(/(?:: |(?<=escape sequence|resolve tag|Unknown directive) ).*/s, "");

/** What a web page or a word processor makes of YAML is often still valid, and means something else. */
function problemWith({ value, type }: Scalar): string | undefined {
  if (typeof value !== "string") return undefined;
  if (value.includes("\ufffd")) return "This is not in UTF-8; save the file as UTF-8";
  if (type !== "PLAIN") return undefined;
  if (/^[-–]?\u00a0|:\u00a0|\u00a0$/.test(value)) return "There is a no-break space here; use an ordinary one";
  if (/^[\u200b\ufeff]|[\u200b\ufeff]$/.test(value)) return "There is an invisible character here; remove it";
  return /^[“„‘].*[”“’]$/.test(value) ? "These quotes are typographic; use straight ones" : undefined;
}

function check(document: Document.Parsed, { settings }: YamlOptions, fault: (offset: number, cause: string) => Error) {
  const anchored = new Set<string>();
  visit(document, {
    Node(_key, node) {
      const refuse = (cause: string, where: unknown = node) => fault((isNode(where) && where.range?.[0]) || 0, cause);
      if (isAlias(node)) {
        if (!anchored.has(node.source))
          throw refuse("The alias has no anchor before it in this document; quote a value that starts with *");
        return;
      }
      if (node.anchor) anchored.add(node.anchor);
      const problem = isScalar(node) && problemWith(node);
      if (problem) throw refuse(problem);
      const keys = new Set<string>();
      for (const { key } of settings && isMap(node) ? node.items : []) {
        if (keys.has(String(key))) throw refuse(`${key} is set twice`, key);
        keys.add(String(key));
      }
    },
  });
}

function offsetOf(document: Document.Parsed, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.findLast(({ key }) => String(key) === String(step)) : undefined;
    const marked: unknown = pair ? pair.key : isSeq(node) ? node.items[Number(step)] : undefined;
    if (!isNode(marked)) break;
    offset = marked.range?.[0] ?? offset;
    node = pair ? pair.value : marked;
  }
  return offset;
}

/** The library recurses, so the nesting is checked as it reads. Its stack also holds the document and a scalar. */
function* tokensOf(text: string, lineCounter: LineCounter, fault: (offset: number, cause: string) => Error) {
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 2) throw fault(parser.offset, `This is nested more than ${MAX_DEPTH} deep`);
  }
  yield* parser.end();
}

/** The documents that are not empty. Throws `invalid`, with `name` and the line. */
export function locatedValues(given: string, name: string, options: YamlOptions = {}): LocatedValue[] {
  const text = tidyText(given);
  const lineCounter = new LineCounter();
  const lineAt = (offset: number) => lineCounter.linePos(offset).line;
  const fault = (offset: number, cause: string) =>
    new OrzoError("invalid", `${name}, line ${lineAt(offset)}: ${cause}`);
  const composer = new Composer({
    ...{ version: "1.1", schema: "yaml-1.1", customTags: options.settings ? asText : asPyYaml, uniqueKeys: false },
    ...{ prettyErrors: false, logLevel: "silent", lineCounter },
  });
  const documents = [...composer.compose(tokensOf(text, lineCounter, fault))];

  return documents.flatMap((document) => {
    const [error] = document.errors;
    if (error) {
      const isIndentedByTab = /^ *\t/.test(text.slice(lineCounter.lineStarts[lineAt(error.pos[0]) - 1]));
      throw fault(
        error.pos[0],
        isIndentedByTab ? TABS : (PLAINER_WORDS[error.code] ?? withoutQuotation(error.message)),
      );
    }
    try {
      check(document, options, fault);
      const value = document.toJS({ maxAliasCount: MAX_ALIAS_USES });
      return value === null ? [] : { value, lineOf: (path: Path) => lineAt(offsetOf(document, path)) };
    } catch (cause) {
      throw cause instanceof OrzoError ? cause : fault(document.range[0], messageOf(cause));
    }
  });
}
