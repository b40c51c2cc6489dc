// What the drivers that speak HTTP share.
import { createHash } from "node:crypto";
import { outage } from "./object-store.ts";

export interface Reply {
  status: number;
  headers: Headers;
  bytes: Uint8Array;
}

export interface Request {
  method?: string;
  headers?: RequestInit["headers"];
  body?: Uint8Array | string;
}

export const md5Of = (bytes: Uint8Array, encoding: "hex" | "base64") =>
  createHash("md5").update(bytes).digest(encoding);

export const textOf = ({ bytes }: Reply): string => new TextDecoder().decode(bytes);

/** Gives the whole reply within the time, whatever its status. Credentials never follow a redirect. */
export async function exchange(
  service: string,
  address: string | URL,
  request: Request,
  seconds: number,
): Promise<Reply> {
  // The browser's types, which the console checks this file with, rule out bytes in shared memory.
  const init = request as RequestInit;
  try {
    const reply = await fetch(address, { ...init, redirect: "manual", signal: AbortSignal.timeout(seconds * 1000) });
    return { status: reply.status, headers: reply.headers, bytes: new Uint8Array(await reply.arrayBuffer()) };
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    throw outage(`${service} is not answering: ${cause?.code ?? name}`);
  }
}

/** A range can't be empty, so a read of nothing asks for one byte. */
export const rangeOf = (offset: number, length: number) => ({
  range: `bytes=${offset}-${offset + Math.max(length, 1) - 1}`,
});

/** The bytes that `rangeOf` asked for, from a reply with the status 200, 206 or 416. */
export function bytesInRange({ status, bytes }: Reply, offset: number, length: number): Uint8Array {
  const start = status === 206 ? 0 : offset;
  return status === 416 ? new Uint8Array(0) : bytes.subarray(start, start + length);
}
