import { raise } from "../errors.ts";
import { convert, formatValue } from "../formatting/spec.ts";
import { attributeReader, isAttribute } from "../library/attributes.ts";
import { BUILTINS } from "../library/builtins.ts";
import { MODULES } from "../library/modules.ts";
import { MAX_CHAIN_LENGTH, spend } from "../limits.ts";
import { COMPARATORS } from "../runtime/comparison.ts";
import { type Entry, PythonSet } from "../runtime/hashed.ts";
import { entriesOf, isMapping, lookUp, mappingOf } from "../runtime/mappings.ts";
import { unary } from "../runtime/numbers.ts";
import { binaryOperator } from "../runtime/operators.ts";
import { getItem, getSlice } from "../runtime/subscript.ts";
import type { Node, NodeOf } from "../syntax/tree.ts";
import { isTruthy, tupleOf, type Value } from "../values/model.ts";
import { joinText } from "../values/text.ts";
import { compileCall, compileItems, compileLambda, compileMethodCall } from "./calls.ts";
import { compileComprehension } from "./comprehension.ts";
import { type Code, type Compile, newScope, type Scope, variableReader } from "./scope.ts";

const orElse = (value: Value | undefined, fallback: Value): Value => (value === undefined ? fallback : value);

/** Turns a syntax tree into closures, and refuses unknown names on the way. */
export class Compiler {
  /** Its names are the caller's variables that the expression reads. */
  readonly root = newScope([]);
  readonly #variables: readonly string[];
  readonly #isNamespace: boolean;
  #depth = 0;

  constructor(variables: readonly string[], isNamespace: boolean) {
    this.#variables = variables;
    this.#isNamespace = isNamespace;
  }

  readonly compile: Compile = (node, scope) => {
    if (++this.#depth > MAX_CHAIN_LENGTH) {
      raise("LimitError", `the expression chains more than ${MAX_CHAIN_LENGTH} operations`, node.at);
    }
    scope.steps++;
    const code = this.#node(node, scope);
    this.#depth--;
    return code;
  };

  #node(node: Node, scope: Scope): Code {
    const compile = (child: Node) => this.compile(child, scope);
    switch (node.kind) {
      case "constant": {
        const { value } = node;
        return () => value;
      }
      case "name":
        return this.#name(node, scope);
      case "joined": {
        const parts = compileItems(node.parts, scope, this.compile);
        return (frame) => joinText(parts(frame) as string[]);
      }
      case "formatted": {
        const { conversion } = node;
        const [value, spec] = [compile(node.value), compile(node.spec)];
        return (frame) =>
          formatValue(conversion ? convert(value(frame), conversion) : value(frame), spec(frame) as string);
      }
      case "display":
        return this.#display(node, scope);
      case "comprehension":
        return compileComprehension(node, scope, this.compile);
      case "starred":
        return raise("SyntaxError", "can't use starred expression here", node.at);
      case "unary": {
        const { operator } = node;
        const operand = compile(node.operand);
        return operator === "not" ? (frame) => !isTruthy(operand(frame)) : (frame) => unary(operator, operand(frame));
      }
      case "binary":
        return this.#binary(node, compile(node.left), compile(node.right));
      case "comparison":
        return this.#comparison(node, node.operands.map(compile));
      case "conditional": {
        const [whenTrue, test, whenFalse] = [node.whenTrue, node.test, node.whenFalse].map(compile);
        return (frame) => (isTruthy(test(frame)) ? whenTrue(frame) : whenFalse(frame));
      }
      case "lambda":
        return compileLambda(node, scope, this.compile);
      case "attribute":
        return this.#attribute(node, scope);
      case "index": {
        const [owner, key] = [compile(node.owner), compile(node.key)];
        if (!this.#isNamespace) return (frame) => getItem(owner(frame), key(frame));
        return (frame) => {
          const self = owner(frame);
          return isMapping(self) ? orElse(lookUp(self, key(frame)), {}) : getItem(self, key(frame));
        };
      }
      case "slice": {
        const owner = compile(node.owner);
        const bounds = compileItems(node.bounds, scope, this.compile);
        return (frame) => getSlice(owner(frame), bounds(frame));
      }
      case "call":
        return this.#call(node, scope);
    }
  }

  /** Whether the name is a variable for certain, and so hides a built-in. */
  #isDeclared(name: string, scope: Scope | undefined): boolean {
    if (!scope || scope === this.root) return this.#variables.includes(name);
    return scope.names.includes(name) || this.#isDeclared(name, scope.parent);
  }

  #name({ name, at }: NodeOf<"name">, scope: Scope, isCalled = false): Code {
    const builtin = BUILTINS.get(name) ?? MODULES.get(name);
    const undefinedName = (position?: number) => raise("NameError", `name '${name}' is not defined`, position);
    if (!this.#isDeclared(name, scope) && (isCalled || !this.#isNamespace)) {
      return builtin ? () => builtin : undefinedName(at);
    }
    if (!variableReader(name, scope)) this.root.names.push(name);
    const read = variableReader(name, scope) as Code<Value | undefined>;
    // A missing `type` or `time` is a missing field, but `int` in `isinstance(volume, int)` is not.
    const isField = builtin === undefined || MODULES.has(name) || name === "type";
    const missing = this.#isNamespace ? () => (isField ? {} : builtin) : undefinedName;
    return (frame) => {
      const value = read(frame);
      return value === undefined ? missing() : value;
    };
  }

  /** What `json.loads` and the like name; undefined if the owner is no module. */
  #moduleMember({ owner, name, at }: NodeOf<"attribute">, scope: Scope): Code | undefined {
    const module = owner.kind === "name" && !this.#isDeclared(owner.name, scope) && MODULES.get(owner.name);
    if (!module) return undefined;
    const member = module.members.get(name) ?? raise("AttributeError", `'${owner.name}.${name}' is not supported`, at);
    return () => member;
  }

  #checkAttribute({ name, at }: NodeOf<"attribute">): void {
    if (!isAttribute(name)) raise("AttributeError", `no value has an attribute '${name}'`, at);
  }

  #attribute(node: NodeOf<"attribute">, scope: Scope): Code {
    const member = this.#isNamespace ? undefined : this.#moduleMember(node, scope);
    if (member) return member;
    const owner = this.compile(node.owner, scope);
    const read = attributeReader(node.name);
    if (this.#isNamespace) {
      return (frame) => {
        const self = owner(frame);
        return isMapping(self) ? orElse(lookUp(self, node.name), {}) : read(self);
      };
    }
    this.#checkAttribute(node);
    return (frame) => read(owner(frame));
  }

  #call(node: NodeOf<"call">, scope: Scope): Code {
    const { callee } = node;
    if (callee.kind !== "attribute") {
      const code = callee.kind === "name" ? this.#name(callee, scope, true) : this.compile(callee, scope);
      return compileCall(code, node, scope, this.compile);
    }
    const member = this.#moduleMember(callee, scope);
    if (member) return compileCall(member, node, scope, this.compile);
    const owner = this.compile(callee.owner, scope);
    this.#checkAttribute(callee);
    return compileMethodCall(owner, callee.name, node, scope, this.compile);
  }

  #display({ of, items: nodes }: NodeOf<"display">, scope: Scope): Code {
    const items = compileItems(nodes, scope, this.compile, of === "dict" ? entriesOf : undefined);
    if (of === "dict") return (frame) => mappingOf(items(frame) as Entry[]);
    if (of === "set") return (frame) => new PythonSet(items(frame));
    return (frame) => {
      spend(6);
      return of === "tuple" ? tupleOf(items(frame)) : items(frame);
    };
  }

  #binary({ operator }: NodeOf<"binary">, left: Code, right: Code): Code {
    if (operator === "and" || operator === "or") {
      const settlesOn = operator === "or";
      return (frame) => {
        const value = left(frame);
        return isTruthy(value) === settlesOn ? value : right(frame);
      };
    }
    const apply = binaryOperator(operator);
    return (frame) => apply(left(frame), right(frame));
  }

  #comparison({ comparators }: NodeOf<"comparison">, operands: Code[]): Code {
    const tests = comparators.map((comparator) => COMPARATORS[comparator]);
    return (frame) => {
      let left = operands[0](frame);
      for (let index = 0; index < tests.length; index++) {
        const right = operands[index + 1](frame);
        if (!tests[index](left, right)) return false;
        left = right;
      }
      return true;
    };
  }
}
