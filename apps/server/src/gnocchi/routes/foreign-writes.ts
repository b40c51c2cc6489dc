import { type IngestResult, ResourceOfOtherType } from "@orzo/core/ingest";
import type { Exchange } from "../exchange.ts";
import { HttpError } from "../wire/errors.ts";

export const FOREIGN_BODY_LIMIT = 32 << 20;

export const bytesOf = ({ request }: Exchange): Buffer => (Buffer.isBuffer(request.body) ? request.body : Buffer.of());

/** The body's Content-Encoding, which must be one of `accepted`. The first stands for none. */
export function encodingOf({ request }: Exchange, accepted: string[]): string {
  const encoding = request.headers["content-encoding"]?.toLowerCase() || accepted[0];
  if (accepted.includes(encoding)) return encoding;
  throw new HttpError(415, `The Content-Encoding must be ${accepted.join(" or ")}`);
}

/** The clients of these protocols expect no body, so a header says how many values were left out. */
export async function acknowledge({ reply }: Exchange, status: number, write: Promise<IngestResult>): Promise<void> {
  try {
    const { refused } = await write;
    if (refused > 0) reply.header("orzo-refused-measures", refused);
    reply.code(status);
  } catch (error) {
    if (!(error instanceof ResourceOfOtherType)) throw error;
    throw new HttpError(409, { cause: "Resource already exists", detail: error.id, reason: error.message });
  }
}
