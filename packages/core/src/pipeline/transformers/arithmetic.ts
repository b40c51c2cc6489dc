import { z } from "zod";
import { HOUR, type Micros, maxOf, minOf, parseInput } from "../../base/index.ts";
import { compileExpression } from "../../expression/index.ts";
import type { Sample } from "../sample.ts";
import type { Transformer, TransformerFactory } from "../transformer.ts";
import { atField, evaluateNumber, identityShape, scopeOf, section } from "./target.ts";

const METER = /\$\(([\w.:-]+)\)(\.?)/g;

const schema = z.object({ target: section({ ...identityShape, expr: z.string("must be an expression") }) });

/** The latest sample of each meter. One that was used already serves again only for a partner up to `usableUntil`. */
type Operands = { sample: Sample; usableUntil?: Micros }[];

const variableOf = (index: number): string => `meter_${index}`;

function compile(expr: string) {
  const meters = [...new Set(Array.from(expr.matchAll(METER), ([, name]) => name))];
  if (meters.length === 0) throw new Error("it must use at least one meter, as $(name)");
  const source = expr.replace(METER, (_, name, dot) => `${variableOf(meters.indexOf(name))}${dot || ".volume"}`);
  return { meters, expression: compileExpression(source, { namespace: true }) };
}

export const arithmetic: TransformerFactory = {
  name: "arithmetic",
  create(parameters): Transformer<Operands> {
    const { target } = parseInput(schema, parameters);
    const { meters, expression } = atField(["target", "expr"], () => compile(target.expr));
    return {
      keyOf: (sample) => (meters.includes(sample.name) ? sample.resource_id : null),
      transform(sample, step) {
        if (!meters.includes(sample.name)) return step.skip("not a meter of the expression");
        // One from a clock that ran ahead must not keep out all that come after it.
        const horizon = Math.max(sample.timestamp, step.now + HOUR);
        const held = (step.state ?? []).filter(
          (it) => sample.timestamp <= (it.usableUntil ?? Infinity) && it.sample.timestamp <= horizon,
        );
        if (held.some((it) => it.sample.name === sample.name && it.sample.timestamp > sample.timestamp)) {
          return step.refuse("older than the sample before it");
        }
        if (held.some((it) => it.sample.name === sample.name && it.usableUntil === undefined)) {
          step.refuse("the sample before it found no partner");
        }
        const all = [...held.filter((it) => it.sample.name !== sample.name), { sample }];
        step.state = all;
        const operands = meters.flatMap((name) => all.find((it) => it.sample.name === name)?.sample ?? []);
        if (operands.length < meters.length) return;

        // After one meter misses a round, its sample meets the others' of the round before. It waits for their next
        // ones too, or every later round would be paired as wrongly.
        const timestamp = maxOf(operands, (it) => it.timestamp);
        const spread = timestamp - minOf(operands, (it) => it.timestamp);
        const [first] = operands;
        const { name = first.name, unit = first.unit, type = first.type } = target;
        // A second result of one instant replaces the first, but deltas would add up.
        const recent = operands.filter((it) => type !== "delta" && timestamp - it.timestamp < spread / 2);
        step.state =
          recent.length > 0 ? recent.map((it) => ({ sample: it, usableUntil: timestamp + spread / 2 })) : undefined;

        const scope = Object.fromEntries(operands.map((it, index) => [variableOf(index), scopeOf(it)]));
        const volume = evaluateNumber(expression, scope);
        step.emit({ ...first, name, unit, type, volume, timestamp, message_id: sample.message_id });
      },
    };
  },
};
