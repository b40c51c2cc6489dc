import type { Value } from "../values/model.ts";

export type BinaryOperator = "+" | "-" | "*" | "/" | "//" | "%" | "**" | "<<" | ">>" | "&" | "|" | "^";
export type UnaryOperator = "+" | "-" | "~";
export type OrderOperator = "<" | "<=" | ">" | ">=";
export type Comparator = OrderOperator | "==" | "!=" | "in" | "not in" | "is" | "is not";
type Collection = "list" | "tuple" | "set" | "dict";

/** `at` is the offset in the source that an error about the node names. */
export type Node = { at: number } & (
  | { kind: "constant"; value: Value }
  | { kind: "name"; name: string }
  | { kind: "joined"; parts: Node[] }
  | { kind: "formatted"; value: Node; conversion: string | undefined; spec: Node }
  /** A dict's items are pairs (tuples of two), or starred mappings. */
  | { kind: "display"; of: Collection; items: Node[] }
  | { kind: "comprehension"; of: Exclude<Collection, "tuple"> | "generator"; item: Node; loops: Loop[] }
  | { kind: "starred"; value: Node }
  | { kind: "unary"; operator: UnaryOperator | "not"; operand: Node }
  | { kind: "binary"; operator: BinaryOperator | "and" | "or"; left: Node; right: Node }
  | { kind: "comparison"; operands: Node[]; comparators: Comparator[] }
  | { kind: "conditional"; test: Node; whenTrue: Node; whenFalse: Node }
  | { kind: "lambda"; parameters: string[]; defaults: Map<string, Node>; body: Node }
  | { kind: "attribute"; owner: Node; name: string }
  | { kind: "index"; owner: Node; key: Node }
  | { kind: "slice"; owner: Node; bounds: Node[] }
  /** A keyword without a name is `**value`. */
  | { kind: "call"; callee: Node; positional: Node[]; keywords: { name?: string; value: Node }[] }
);

export type NodeOf<Kind extends Node["kind"]> = Extract<Node, { kind: Kind }>;

export interface Loop {
  target: Node;
  source: Node;
  conditions: Node[];
}
