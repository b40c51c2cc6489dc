import { raise } from "../errors.ts";
import { attributeReader, methodsNamed } from "../library/attributes.ts";
import { enterCall, leaveCall, spend } from "../limits.ts";
import { Callable, call, Signature } from "../runtime/functions.ts";
import { iterate } from "../runtime/iteration.ts";
import { entriesOf } from "../runtime/mappings.ts";
import type { Node, NodeOf } from "../syntax/tree.ts";
import { setOwn } from "../values/dict.ts";
import { type Dict, typeName, type Value } from "../values/model.ts";
import { type Code, type Compile, newScope, type Scope } from "./scope.ts";

/** A new list of the nodes' values, with starred ones spread. */
export function compileItems(nodes: Node[], scope: Scope, compile: Compile, spread = iterate): Code<Value[]> {
  const codes = nodes.map((node) => compile(node.kind === "starred" ? node.value : node, scope));
  if (nodes.some((node) => node.kind === "starred")) {
    return (frame) =>
      codes.flatMap((code, at) => (nodes[at].kind === "starred" ? [...spread(code(frame))] : [code(frame)]));
  }
  const [first] = codes;
  if (codes.length === 0) return () => [];
  return codes.length === 1 ? (frame) => [first(frame)] : (frame) => codes.map((code) => code(frame));
}

function compileKeywords({ keywords }: NodeOf<"call">, scope: Scope, compile: Compile): Code<Dict> | undefined {
  if (keywords.length === 0) return undefined;
  const codes = keywords.map(({ name, value }) => ({ name, code: compile(value, scope) }));
  return (frame) => {
    const named: Dict = {};
    for (const { name, code } of codes) {
      for (const [key, value] of name ? [[name, code(frame)]] : entriesOf(code(frame))) {
        if (typeof key !== "string") raise("TypeError", "keywords must be strings");
        if (Object.hasOwn(named, key)) raise("TypeError", `got multiple values for keyword argument '${key}'`);
        setOwn(named, key, value);
      }
    }
    return named;
  };
}

export function compileCall(callee: Code, node: NodeOf<"call">, scope: Scope, compile: Compile): Code {
  const args = compileItems(node.positional, scope, compile);
  const keywords = compileKeywords(node, scope, compile);
  return (frame) => call(callee(frame), args(frame), keywords?.(frame));
}

/** `owner.name(…)`, without making the bound method. */
export function compileMethodCall(
  owner: Code,
  name: string,
  node: NodeOf<"call">,
  scope: Scope,
  compile: Compile,
): Code {
  const args = compileItems(node.positional, scope, compile);
  const keywords = compileKeywords(node, scope, compile);
  const methods = methodsNamed(name);
  const ofText = methods.get("str");
  const read = attributeReader(name);
  return (frame) => {
    const self = owner(frame);
    const method = typeof self === "string" ? ofText : methods.get(typeName(self));
    if (method) return method.run(self, method.signature.bind(args(frame), keywords?.(frame)));
    return call(read(self), args(frame), keywords?.(frame));
  };
}

export function compileLambda(node: NodeOf<"lambda">, outer: Scope, compile: Compile): Code {
  const signature = new Signature("<lambda>", node.parameters);
  const slots = [...node.defaults.keys()].map((name) => signature.names.indexOf(name));
  const defaults = compileItems([...node.defaults.values()], outer, compile);
  const scope = newScope(signature.names, outer);
  const body = compile(node.body, scope);
  return (parent) => {
    spend(8);
    const fallbacks = defaults(parent);
    return new Callable("<lambda>", (args, keywords) => {
      spend(scope.steps + slots.length);
      const values = signature.bind(args, keywords);
      for (let index = 0; index < slots.length; index++) {
        if (values[slots[index]] === undefined) values[slots[index]] = fallbacks[index];
      }
      enterCall();
      const result = body({ values, parent });
      leaveCall();
      return result;
    });
  };
}
