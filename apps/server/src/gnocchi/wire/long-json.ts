// Answers of many series, which would hold up every other request if they were spelled in one go.
import { pacer } from "@orzo/core";
import type { Measures } from "@orzo/core/query";
import { measuresBytes } from "./measures-json.ts";

/** Parts of a JSON text, in order: text as it is, or a list of measures. */
export type Pieces = Iterable<string | readonly Measures[]>;

export function* listPieces(items: Iterable<Pieces>, open = "[", close = "]"): Pieces {
  let isFirst = true;
  yield open;
  for (const item of items) {
    if (!isFirst) yield ", ";
    isFirst = false;
    yield* item;
  }
  yield close;
}

function* memberPieces([key, value]: [string, Pieces]): Pieces {
  yield `${JSON.stringify(key)}: `;
  yield* value;
}

export const objectPieces = (members: [string, Pieces][]): Pieces => listPieces(members.map(memberPieces), "{", "}");

export async function joinPieces(pieces: Pieces): Promise<Buffer> {
  const pause = pacer();
  const parts: Buffer[] = [];
  let text = "";
  for (const piece of pieces) {
    if (typeof piece === "string") {
      text += piece;
      continue;
    }
    parts.push(Buffer.from(text), measuresBytes(piece));
    text = "";
    if (pause.isDue()) await pause();
  }
  return Buffer.concat([...parts, Buffer.from(text)]);
}
