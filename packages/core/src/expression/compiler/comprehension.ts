import { raise } from "../errors.ts";
import { MAX_SYNTAX_DEPTH, spend } from "../limits.ts";
import { type Entry, PythonSet } from "../runtime/hashed.ts";
import { iterate, listOf, PythonIterator } from "../runtime/iteration.ts";
import { mappingOf } from "../runtime/mappings.ts";
import type { Node, NodeOf } from "../syntax/tree.ts";
import { isTruthy, type Value } from "../values/model.ts";
import { type Code, type Compile, type Frame, newScope, type Scope } from "./scope.ts";

type Assign = (frame: Frame, value: Value) => void;

/** Adds the target's names to `scope`. */
function compileTarget(target: Node, scope: Scope): Assign {
  if (target.kind === "name") {
    if (!scope.names.includes(target.name)) scope.names.push(target.name);
    const slot = scope.names.indexOf(target.name);
    return (frame, value) => {
      frame.values[slot] = value;
    };
  }
  if (target.kind !== "display" || target.of === "set" || target.of === "dict") {
    raise("SyntaxError", "only names can be assigned to", target.at);
  }
  const star = target.items.findIndex((item) => item.kind === "starred");
  const parts = target.items.map((item, index) =>
    compileTarget(item.kind === "starred" && index === star ? item.value : item, scope),
  );
  const needed = star < 0 ? parts.length : parts.length - 1;
  return (frame, value) => {
    const items = listOf(value);
    if (items.length < needed) {
      raise("ValueError", `not enough values to unpack (expected ${needed}, got ${items.length})`);
    }
    if (star >= 0) items.splice(star, 0, items.splice(star, items.length - needed));
    else if (items.length > needed) raise("ValueError", `too many values to unpack (expected ${needed})`);
    for (let index = 0; index < parts.length; index++) parts[index](frame, items[index]);
  };
}

export function compileComprehension(node: NodeOf<"comprehension">, outer: Scope, compile: Compile): Code {
  if (node.loops.length > MAX_SYNTAX_DEPTH) raise("LimitError", "a comprehension has too many loops", node.at);
  const scope = newScope([], outer);
  const targets = node.loops.map(({ target }) => compileTarget(target, scope));
  // As in Python, the first source is evaluated at once and outside the comprehension.
  const sources = node.loops.map(({ source }, level) => compile(source, level === 0 ? outer : scope));
  const conditions = node.loops.map((loop) => loop.conditions.map((condition) => compile(condition, scope)));
  const item = compile(node.item, scope);

  function* run(frame: Frame, source: Iterable<Value>, level: number): Iterable<Value> {
    spend(4);
    for (const value of source) {
      spend(scope.steps + level);
      targets[level](frame, value);
      if (!conditions[level].every((condition) => isTruthy(condition(frame)))) continue;
      if (level === targets.length - 1) yield item(frame);
      else yield* run(frame, iterate(sources[level + 1](frame)), level + 1);
    }
  }

  const items: Code<Iterable<Value>> = (parent) => run({ values: [], parent }, iterate(sources[0](parent)), 0);
  switch (node.of) {
    case "generator":
      return (frame) => new PythonIterator("generator", items(frame));
    case "list":
      return (frame) => [...items(frame)];
    case "set":
      return (frame) => new PythonSet(items(frame));
    case "dict":
      return (frame) => mappingOf([...items(frame)] as Entry[]);
  }
}
