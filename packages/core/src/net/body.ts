import type { IncomingMessage } from "node:http";
import { promisify } from "node:util";
import { unzip } from "node:zlib";
import { describeUrl, HttpFailure, unreachable } from "./failure.ts";

/** `maxBytes` bounds the body both as it is sent and unpacked. */
export async function readBody(reply: IncomingMessage, url: URL, maxBytes: number): Promise<Buffer> {
  const tooLarge = () => new HttpFailure("too-large", `The reply of ${describeUrl(url)} is over ${maxBytes} bytes`);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    if (Number(reply.headers["content-length"]) > maxBytes) throw tooLarge();
    for await (const chunk of reply) {
      size += chunk.length;
      if (size > maxBytes) throw tooLarge();
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks, size);
    const isPacked = size > 0 && /^(gzip|deflate)$/i.test(reply.headers["content-encoding"] ?? "");
    return isPacked ? await promisify(unzip)(bytes, { maxOutputLength: maxBytes }) : bytes;
  } catch (error) {
    reply.destroy();
    if (error instanceof HttpFailure) throw error;
    const cause = error as NodeJS.ErrnoException;
    throw cause.code === "ERR_BUFFER_TOO_LARGE" ? tooLarge() : unreachable(url, cause);
  }
}

const SKIP_LIMIT_MS = 1000;

/** Reads a short and prompt body to its end, so that the connection can be used again. */
export async function skipBody(reply: IncomingMessage, url: URL): Promise<Buffer> {
  const limit = setTimeout(() => reply.destroy(), SKIP_LIMIT_MS);
  await readBody(reply, url, 64 << 10).catch(() => {});
  clearTimeout(limit);
  return Buffer.alloc(0);
}

/** In the encoding of its byte order mark, else in the charset that it declares, else in UTF-8. */
export function textOf({ body, headers }: { body: Uint8Array; headers?: { "content-type"?: string } }): string {
  const mark = { 65534: "utf-16le", 65279: "utf-16be", 61371: "utf-8" }[(body[0] << 8) | body[1]];
  const charset = mark ?? /charset="?([\w-]+)/i.exec(headers?.["content-type"] ?? "")?.[1];
  try {
    return new TextDecoder(charset).decode(body);
  } catch {
    return new TextDecoder().decode(body);
  }
}
