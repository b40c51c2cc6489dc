// A definition builds its command by joining text, so nothing marks which parts were polled. To find out, the command is
// built a second time from data in which each character that the shell would act on has a stand-in.
import { OrzoError } from "../../base/index.ts";
import { type Dict, ExpressionError, isDict, keysOf, setOwn, type Value } from "../../expression/index.ts";

const SPECIAL = /[^\w.,:/@%+=\u0080-\uffff-]/g;
const FIRST_STAND_IN = 0xe000;
const STAND_IN = /[\ue000-\ue07f]/g;
const DECODES = /\b(unquote|unquote_plus|parse_qs|parse_qsl|loads)\b/;
const MAX_DEPTH = 100;

const refusal = (why: string) => new OrzoError("invalid", `the command was not run, because ${why}`);

const codeBehind = (standIn: string) => standIn.charCodeAt(0) - FIRST_STAND_IN;

function disguise(value: Value, disguiseText: (text: string) => string, depth = 0): Value {
  if (depth > MAX_DEPTH) throw refusal(`the polled data is nested more than ${MAX_DEPTH} deep`);
  if (typeof value === "string") return disguiseText(value);
  if (Array.isArray(value)) return value.map((item) => disguise(item, disguiseText, depth + 1));
  // What only an expression makes, such as a set, can't be looked into.
  if (!isDict(value)) return typeof value === "object" && value && "typeName" in value ? null : value;
  const copy: Dict = {};
  for (const key of keysOf(value)) setOwn(copy, disguiseText(key), disguise(value[key], disguiseText, depth + 1));
  return copy;
}

/** The command with stand-ins, if it is otherwise the same. A character that it lacks needs none. */
function marked(command: string, build: (data: Value) => Value, data: Value): string | undefined {
  const standIn = (special: string) =>
    command.includes(special) ? String.fromCharCode(FIRST_STAND_IN + special.charCodeAt(0)) : special;
  try {
    const again = build(disguise(data, (text) => text.replace(SPECIAL, standIn)));
    if (typeof again !== "string") return undefined;
    return again.replace(STAND_IN, (found) => String.fromCharCode(codeBehind(found))) === command ? again : undefined;
  } catch (error) {
    if (error instanceof ExpressionError) return undefined;
    throw error;
  }
}

const withHarmlessEscapes = (text: string) =>
  text
    .replace(/%[\da-f]{2}/gi, "%41")
    .replace(/\\(u[\da-f]{4}|[bfnrt])/gi, "\\u0041")
    .replaceAll("+", "-");

const syntaxOf = (command: string | undefined) => command?.match(SPECIAL)?.join("");

/** Decoding, as of `%3B`, gives characters that had no stand-in. They are those that go when the escapes are changed. */
function decodesToSyntax(text: string, build: (data: Value) => Value, data: Value): boolean {
  const harmless = disguise(data, withHarmlessEscapes);
  try {
    return syntaxOf(text) !== syntaxOf(marked(String(build(harmless)), build, harmless));
  } catch (error) {
    if (error instanceof ExpressionError) return true;
    throw error;
  }
}

/**
 * Each stand-in becomes a variable that holds its character. The shell never parses what a variable holds, so even
 * where the quoting is misjudged, polled text can't become a command.
 */
function withVariables(command: string): string {
  const open: string[] = [];
  const assignments = new Set<string>();
  let [script, isEscaped] = ["", false];
  for (const character of command) {
    const within = open.at(-1);
    if (character.match(STAND_IN)) {
      const code = codeBehind(character);
      assignments.add(`orzo_${code}=${code === 39 ? `"'"` : `'${String.fromCharCode(code)}'`}; `);
      const variable = `\${orzo_${code}}`;
      script += within === '"' ? variable : within === "'" ? `'"${variable}"'` : `"${variable}"`;
      isEscaped = false;
      continue;
    }
    if (isEscaped) isEscaped = false;
    else if (character === within) open.pop();
    else if (within !== "'") {
      isEscaped = character === "\\";
      if (character === "(" && (within !== '"' || script.endsWith("$"))) open.push(")");
      else if (character === '"' || character === "`" || (character === "'" && within !== '"')) open.push(character);
    }
    script += character;
  }
  return [...assignments].join("") + script;
}

export const programOf = (command: string): string => /^\s*['"]?([^\s'"]*)/.exec(command)?.[1] ?? "";

/**
 * Gives a script for `sh` that does what `build` makes of `data`, with all that came from `data` as plain text.
 * `written` is the definition's own text, which must name the program.
 */
export function scriptOf(build: (data: Value) => Value, data: Value, written: string): string {
  const command = String(build(data));
  if (command.includes("\0")) throw refusal("it holds a NUL character");
  if (!written.split(/[\s'"]+/).includes(programOf(command))) throw refusal("polled data would choose the program");
  const text = marked(command, build, data);
  if (text === undefined || (DECODES.test(written) && decodesToSyntax(text, build, data))) {
    throw refusal("its polled text can't be told from its own");
  }
  return withVariables(text);
}
