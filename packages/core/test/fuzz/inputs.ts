// Seeded makers of inputs: grammars for well-formed ones, and mutations that damage them.

/** Gives a whole number from 0 to just under `below`. */
export type Random = (below: number) => number;

export function randomNumbers(seed: number): Random {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

export const pick = <Item>(items: readonly Item[], random: Random): Item => items[random(items.length)];

const DEEPEST_FORM = 5;

/**
 * Each rule lists its forms, apart by " ¦ " or on lines. In a form, `«rule»` stands for one of that rule's, and `↵` for a
 * line's end. It starts from the first rule. Past some depth it takes each rule's first form, which must not recur.
 */
export function grammar(rules: Record<string, string>): (random: Random) => string {
  const forms = new Map(Object.entries(rules).map(([name, text]) => [name, text.split(/ ¦ |\n\s*/)]));
  const expand = (name: string, depth: number, random: Random): string => {
    const choices = forms.get(name);
    const form = depth > DEEPEST_FORM ? choices[0] : pick(choices, random);
    return form.replaceAll("↵", "\n").replace(/«(\w+)»/g, (_, inner) => expand(inner, depth + 1, random));
  };
  return (random) => expand(Object.keys(rules)[0], 0, random);
}

const MARKS = [..."()[]{}<>\"'`\\,.:;=|&*+-/%#@$ \t\r\n\0é😀\ufeff\u2028"];
const WORDS = ["__proto__", "constructor", "toString", "NaN", "-Infinity", "null", "\\u0000", "\\ud800"];
const NUMBERS = ["0", "-1", "-0.0", "1e999", "1e-999", "2147483648", "9007199254740993", "9".repeat(400)];
const EDGE_BYTES = [[0], [0x7f], [0x80], [0xff], [0xff, 0xfe], [0xff, 0xff, 0xff, 0x7f], [0xed, 0xa0, 0x80]];
const PIECES = [...MARKS, ...WORDS, ...NUMBERS, ...EDGE_BYTES].map((piece) => Buffer.from(piece));

const JSON_VALUE = /"(?:[^"\\]|\\.){0,200}"|-?\d[\d.e]*|\[[^[\]]*\]|\{[^{}]*\}/g;
const ODD_VALUES = [...NUMBERS, "null", "true", "[]", "{}", '""', '"__proto__"', '"\\ud800"', '{"toString": 1}'];

/** Enough for a recursion to overflow the stack, and for quadratic work to take seconds. */
const MOST_BYTES = 1 << 18;

type Mutation = (parts: [before: Buffer, middle: Buffer, after: Buffer], random: Random) => Buffer[];

const repeated = (part: Buffer, times: number) => (part.length ? Buffer.alloc(part.length * times, part) : part);
const timesFor = (length: number, random: Random) => Math.ceil(Math.min(2 ** random(19), MOST_BYTES / (length + 1)));

function replaceMatch(bytes: Buffer, pattern: RegExp, choices: string[], random: Random): Buffer[] {
  const matches = bytes.length < 10_000 ? [...bytes.toString("latin1").matchAll(pattern)] : [];
  if (matches.length === 0) return [bytes];
  const { index, 0: found } = pick(matches, random);
  return [bytes.subarray(0, index), Buffer.from(pick(choices, random)), bytes.subarray(index + found.length)];
}

const MUTATIONS: Mutation[] = [
  ([before]) => [before],
  ([before, , after]) => [before, after],
  ([before, middle, after], random) => [before, pick(PIECES, random), middle, after],
  ([before, , after], random) => [before, pick(PIECES, random), after],
  ([before, middle, after], random) => [before, middle.map((byte) => byte ^ (1 << random(8))), after],
  ([before, middle, after], random) => [before, middle.map(() => random(256)), after],
  (parts, random) => replaceMatch(Buffer.concat(parts), /\d+/g, NUMBERS, random),
  (parts, random) => replaceMatch(Buffer.concat(parts), /[a-z_]+/gi, WORDS, random),
  (parts, random) => replaceMatch(Buffer.concat(parts), JSON_VALUE, ODD_VALUES, random),
  ([before, middle, after], random) => [before, repeated(middle, timesFor(middle.length, random)), after],
  function nest(parts, random) {
    const whole = Buffer.concat(parts);
    const open = whole.subarray(parts[0].length).findIndex((byte) => "([{".includes(String.fromCharCode(byte)));
    const from = parts[0].length + open;
    const close = open < 0 ? -1 : whole.indexOf(")]}"["([{".indexOf(String.fromCharCode(whole[from]))], from);
    if (close < 0) return parts;
    const head = whole.subarray(from, Math.min(from + 1 + random(2) * random(12), close));
    const times = timesFor(head.length + 1, random);
    const tail = repeated(whole.subarray(close, close + 1), times);
    return [whole.subarray(0, from), repeated(head, times), whole.subarray(from, close), tail, whole.subarray(close)];
  },
];

export function mutate(bytes: Buffer, random: Random): Buffer {
  const start = random(bytes.length + 1);
  const end = start + 1 + random(2 ** random(6));
  const mutation = pick(MUTATIONS, random);
  return Buffer.concat(mutation([bytes.subarray(0, start), bytes.subarray(start, end), bytes.subarray(end)], random));
}
