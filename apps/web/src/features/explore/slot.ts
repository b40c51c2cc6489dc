import { operatorNamed, type Parameter } from "@orzo/core/query/language";

export interface Slot {
  /** What the word being typed stands for. */
  wants: "operator" | "metric" | "reading" | Parameter;
  /** Where that word starts. */
  from: number;
}

const TOKEN = /[()]|"[^"]*"?|'[^']*'?|[^\s()]+/g;

/** What belongs at the end of `text`, an expression up to the cursor. Null where nothing can. */
export function slotAtEnd(text: string): Slot | null {
  const open: { head?: string; items: number }[] = [];
  let from = text.length;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const inner = open.at(-1);
    if (token === ")") open.pop();
    else if (token !== "(" && index + token.length === text.length) from = index;
    else {
      if (inner && inner.items++ === 0) inner.head = token;
      if (token === "(") open.push({ items: 0 });
    }
  }
  const inner = open.at(-1);
  if (!inner) return null;
  const pair = ["metric", "reading"] as const;
  const inPair = open.at(-2)?.head === "metric";
  if (!inPair && inner.items === 0) return { wants: "operator", from };
  const parameters = inner.head === "metric" ? pair : (operatorNamed(inner.head ?? "")?.parameters ?? []);
  const wants = inPair ? pair[inner.items] : parameters[inner.items - 1];
  return wants ? { wants, from } : null;
}
