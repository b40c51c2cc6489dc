// The `source` and `target` parameters, which say what a transformer's samples are called and how they are scaled.
import { LRUCache } from "lru-cache";
import { RE2JS } from "re2js";
import { z } from "zod";
import { describeTime, messageOf, OrzoError } from "../../base/index.ts";
import { compileExpression, type Expression, floatValue, isNumber, typeName } from "../../expression/index.ts";
import { METRIC_KINDS } from "../../indexer/metrics/metric.ts";
import type { Sample } from "../sample.ts";

const MAX_PATTERN_LENGTH = 1000;
const MAX_REMEMBERED_NAMES = 10_000;

/** YAML gives null for a key with nothing after it. */
export const section = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.preprocess((value) => value ?? {}, z.object(shape));

const text = z.string().max(MAX_PATTERN_LENGTH).optional();

export const identityShape = { name: text, unit: text, type: z.enum(METRIC_KINDS).optional() };

export const conversionShape = {
  source: section({ unit: text, map_from: section({ name: text, unit: text }) }),
  target: section({
    ...identityShape,
    scale: z.union([z.number(), z.string()], "must be a number or an expression").nullish(),
    map_to: section({ name: text, unit: text }),
  }),
};

export type Conversion = z.output<z.ZodObject<typeof conversionShape>>;

/** Makes what `make` throws a fault of that parameter. */
export function atField<Made>(field: string[], make: () => Made): Made {
  try {
    return make();
  } catch (cause) {
    throw new OrzoError("invalid", `${field.join(".")}: ${messageOf(cause)}`, { field, cause });
  }
}

/** A sample as expressions see it. */
export const scopeOf = (sample: Sample) => ({
  ...sample,
  volume: floatValue(sample.volume),
  timestamp: describeTime(sample.timestamp),
});

export function evaluateNumber(expression: Expression, scope: Record<string, unknown>): number {
  const value = expression.evaluate(scope);
  if (isNumber(value) || typeof value === "boolean") return Number(value);
  throw new OrzoError("invalid", `the expression gave a ${typeName(value)}, not a number`);
}

/** A scale that names `volume` gives the scaled volume itself. Any other is a factor. */
export function compileScale({ target: { scale } }: Conversion): { namesVolume: boolean; of(sample: Sample): number } {
  if (typeof scale !== "string" || scale === "") return { namesVolume: false, of: () => Number(scale || 1) };
  const expression = atField(["target", "scale"], () => compileExpression(scale, { namespace: true }));
  return {
    namesVolume: expression.variables.includes("volume"),
    of: (sample) => evaluateNumber(expression, scopeOf(sample)),
  };
}

export function compileScaledVolume(conversion: Conversion): (sample: Sample) => number {
  const scale = compileScale(conversion);
  return (sample) => scale.of(sample) * (scale.namesVolume ? 1 : sample.volume);
}

const GROUP_REFERENCE = /\\(?:(\d\d?)|g<(\w+)>|\\)/g;

/** Python's `re.sub`, with `\1` and `\g<name>` in the replacement. */
function compileSubstitution(pattern: RE2JS, replacement: string): (text: string) => string {
  const groupOf = (reference: string): number => {
    const group = /^\d+$/.test(reference) ? Number(reference) : pattern.namedGroups()[reference];
    if (group <= pattern.groupCount()) return group;
    throw new Error(`the pattern has no group ${reference}`);
  };
  const expand = (textOf: (group: number) => string) =>
    replacement.replace(GROUP_REFERENCE, (_, number, name) =>
      (number ?? name) ? textOf(groupOf(number ?? name)) : "\\",
    );
  expand(() => "");
  const results = new LRUCache<string, string>({
    max: MAX_REMEMBERED_NAMES,
    memoMethod(text) {
      const matcher = pattern.matcher(text);
      let [result, from] = ["", 0];
      for (; matcher.find(); from = matcher.end()) {
        result += text.slice(from, matcher.start()) + expand((group) => matcher.group(group) ?? "");
      }
      return result + text.slice(from);
    },
  });
  return (text) => results.memo(text);
}

function compileMapping({ source, target }: Conversion, field: "name" | "unit"): (text: string) => string {
  const [from, to] = [source.map_from[field], target.map_to[field]];
  if (!from || !to) return (text) => target[field] ?? text;
  const pattern = atField(["source", "map_from", field], () => RE2JS.compile(from));
  const substitute = atField(["target", "map_to", field], () => compileSubstitution(pattern, to));
  return (text) => substitute(text) || (target[field] ?? text);
}

/** Gives a sample the target's name, unit and type, and another volume. */
export function compileTarget(conversion: Conversion): (sample: Sample, volume: number) => Sample {
  const [nameOf, unitOf] = [compileMapping(conversion, "name"), compileMapping(conversion, "unit")];
  const { type } = conversion.target;
  return (sample, volume) => ({
    ...sample,
    name: nameOf(sample.name),
    unit: unitOf(sample.unit),
    type: type ?? sample.type,
    volume,
  });
}
