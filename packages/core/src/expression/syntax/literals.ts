import { messageOf } from "../../base/errors.ts";
import { raise } from "../errors.ts";
import { parseInteger, toFloat } from "../values/convert.ts";
import { floatValue } from "../values/model.ts";
import type { Token } from "./tokens.ts";
import type { Node } from "./tree.ts";

/** Parses the expression between two offsets of the source. */
type ParseRange = (start: number, end: number) => Node;

const ESCAPE = /\\(?:([0-7]{1,3})|(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})|(.))/gs;
const ESCAPED = new Map(
  Object.entries({ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", "\\": "\\", "\n": "" }),
);

export function numberLiteral({ text, at }: Token): Node {
  try {
    const value = /^[\d_]*[.e]/i.test(text) ? floatValue(toFloat(text)) : parseInteger(text, 0);
    return { kind: "constant", value, at };
  } catch (error) {
    return raise("SyntaxError", `invalid number (${messageOf(error)})`, at);
  }
}

function decodeEscapes(text: string, at: number): string {
  return text.replace(ESCAPE, (whole, octal?: string, hex?: string, other = "") => {
    if (other === "N") raise("SyntaxError", "\\N{…} is not supported: use \\u", at);
    const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(hex?.slice(1) ?? "", 16);
    if (code > 0x10ffff || /[xuU]/.test(other)) raise("SyntaxError", `invalid escape ${whole}`, at);
    if (!other) return String.fromCodePoint(code);
    return ESCAPED.get(other) ?? (/['"]/.test(other) ? other : whole);
  });
}

/** Where the expression of an f-string's field ends: at `!`, `:`, `=` or `}` outside brackets and quotes. */
function endOfField(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === "'" || character === '"') {
      at = text.indexOf(character, at + 1);
      if (at === -1) break;
    } else if ("=!<>".includes(character) && text[at + 1] === "=") at++;
    else if (depth === 0 && "!:=}".includes(character)) return at;
    else if ("([{".includes(character)) depth++;
    else if (")]}".includes(character)) depth--;
  }
  return text.length;
}

function formattedString(text: string, offset: number, isRaw: boolean, parse: ParseRange): Node {
  let at = 0;
  const fail = (reason: string) => raise("SyntaxError", `f-string: ${reason}`, offset + at);

  function field(level: number): Node[] {
    if (level > 1) fail("expressions nested too deeply");
    const start = at;
    at = endOfField(text, start);
    if (at === text.length) fail("expecting '}'");
    const value = parse(offset + start, offset + at);
    const [suffix, equals, letter] = /^(=\s*)?(?:!([rsa]))?/.exec(text.slice(at)) ?? [""];
    const label = equals ? text.slice(start, at) + equals : "";
    at += suffix.length;
    const hasSpec = text[at] === ":";
    if (hasSpec) at++;
    else if (text[at] !== "}") fail("expecting '}'");
    const spec = parts(level + 1);
    if (text[at] !== "}") fail("expecting '}'");
    at++;
    const conversion = letter ?? (equals && !hasSpec ? "r" : undefined);
    return [
      { kind: "constant", value: label, at: value.at },
      { kind: "formatted", value, conversion, spec, at: value.at },
    ];
  }

  function parts(level: number): Node {
    const nodes: Node[] = [];
    while (at < text.length && !(level > 0 && text[at] === "}")) {
      const plain = /^[^{}]+/.exec(text.slice(at))?.[0];
      if (plain) {
        nodes.push({ kind: "constant", value: isRaw ? plain : decodeEscapes(plain, offset + at), at: offset + at });
        at += plain.length;
      } else if (level === 0 && text[at + 1] === text[at]) {
        nodes.push({ kind: "constant", value: text[at], at: offset + at });
        at += 2;
      } else if (text[at] === "}") {
        fail("single '}' is not allowed");
      } else {
        at++;
        nodes.push(...field(level));
      }
    }
    return { kind: "joined", parts: nodes, at: offset };
  }

  return parts(0);
}

export function stringLiteral({ text, at }: Token, parse: ParseRange): Node {
  const [opening, prefix, quote] = /^(\w*)('''|"""|'|")/.exec(text) as RegExpExecArray;
  if (/b/i.test(prefix)) raise("SyntaxError", "bytes are not supported", at);
  const body = text.slice(opening.length, -quote.length);
  const isRaw = /r/i.test(prefix);
  if (/f/i.test(prefix)) return formattedString(body, at + opening.length, isRaw, parse);
  return { kind: "constant", value: isRaw ? body : decodeEscapes(body, at), at };
}
