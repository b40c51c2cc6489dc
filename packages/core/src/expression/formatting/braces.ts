import { raise } from "../errors.ts";
import { spend } from "../limits.ts";
import { getItem } from "../runtime/subscript.ts";
import { typeName, type Value } from "../values/model.ts";
import { joinText } from "../values/text.ts";
import { convert, formatValue } from "./spec.ts";

const FIELD = /^([^.[!:]*)((?:\[[^\]]+\]|\.[^.[!:]+)*)(?:!(.))?(?::(.*))?$/s;
const STEP = /\[([^\]]+)\]|\.([^.[]+)/g;

function endOfField(template: string, start: number): number {
  for (let at = start, depth = 0; at < template.length; at++) {
    if (template[at] === "{") depth++;
    else if (template[at] === "}" && --depth === 0) return at;
  }
  return raise("ValueError", "expected '}' before end of string");
}

/** Python's `str.format`. A field can index its value, but cannot read attributes. */
export function formatBraces(template: string, positional: Value[], named: Value): string {
  let automatic = 0;
  let isManual = false;

  function argument(name: string): Value {
    if (!/^\d*$/.test(name)) return getItem(named, name);
    isManual ||= name !== "";
    const index = name === "" ? automatic++ : Number(name);
    if (isManual && automatic > 0) raise("ValueError", "cannot mix automatic and manual field numbering");
    if (index < positional.length) return positional[index];
    return raise("IndexError", `Replacement index ${index} out of range for positional args tuple`);
  }

  function field(text: string, level: number): string {
    if (level > 1) raise("ValueError", "Max string recursion exceeded");
    spend(20);
    const [, name, steps, conversion, spec = ""] = FIELD.exec(text) ?? raise("ValueError", `invalid field {${text}}`);
    let value = argument(name);
    for (const [, key, attribute] of steps.matchAll(STEP)) {
      if (attribute) raise("AttributeError", `'${typeName(value)}' object has no attribute '${attribute}'`);
      value = getItem(value, /^\d+$/.test(key) ? Number(key) : key);
    }
    return formatValue(conversion ? convert(value, conversion) : value, expand(spec, level + 1));
  }

  function expand(text: string, level: number): string {
    spend(text.length);
    const parts: string[] = [];
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character !== "{" && character !== "}") parts.push(character);
      else if (text[at + 1] === character) parts.push(text[at++]);
      else if (character === "}") raise("ValueError", "Single '}' encountered in format string");
      else {
        const end = endOfField(text, at);
        parts.push(field(text.slice(at + 1, end), level));
        at = end;
      }
    }
    return joinText(parts);
  }

  return expand(template, 0);
}
