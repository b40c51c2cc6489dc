import { randomUUID } from "node:crypto";
import { formatNaiveTime, type Micros, OrzoError } from "../base/index.ts";
import { type Dict, getOwn, isDict, parseJson, toJson } from "../expression/index.ts";

export const MAX_MESSAGE_BYTES = 16 * 2 ** 20;

/** How oslo.messaging starts an envelope, which holds nothing that needs `parseJson`'s care. */
const USUAL_START = /^\{"oslo\.version": ?"2\.0", ?"oslo\.message": ?(?=")/;

function usualMessageIn(text: string): string | undefined {
  const start = USUAL_START.exec(text)?.[0].length;
  try {
    return start && text.endsWith('"}') ? JSON.parse(text.slice(start, -1)) : undefined;
  } catch {
    return undefined;
  }
}

function parseObject(text: string): Dict {
  const value = parseJson(text);
  if (!isDict(value)) throw new OrzoError("invalid", "not a JSON object");
  return value;
}

/** The message in oslo.messaging's envelope, or `value` itself if it has none, as with the driver `messaging`. */
export function openEnvelope(value: Dict): Dict {
  const version = getOwn(value, "oslo.version");
  const message = getOwn(value, "oslo.message");
  if (version === undefined || message === undefined) return value;
  if (typeof version !== "string" || !version.startsWith("2.")) {
    throw new OrzoError("invalid", "oslo.version is not 2.0", { field: ["oslo.version"] });
  }
  if (typeof message !== "string")
    throw new OrzoError("invalid", "oslo.message is not text", { field: ["oslo.message"] });
  return parseObject(message);
}

/** The message in a delivery's body, in Python's values. Throws an OrzoError that says why it can't be read. */
export function readEnvelope(body: Buffer): Dict {
  if (body.length > MAX_MESSAGE_BYTES) throw new OrzoError("too-large", `over ${MAX_MESSAGE_BYTES / 2 ** 20} MiB`);
  const text = body.toString();
  const message = usualMessageIn(text);
  return message === undefined ? openEnvelope(parseObject(text)) : parseObject(message);
}

export function writeEnvelope(message: Record<string, unknown>): Buffer {
  const inner = toJson({ ...message, _unique_id: randomUUID().replaceAll("-", "") });
  return Buffer.from(JSON.stringify({ "oslo.version": "2.0", "oslo.message": inner }));
}

export interface NewNotification {
  publisher_id: string;
  event_type: string;
  /** In lower case, as it ends the routing key: `TOPIC.PRIORITY`. */
  priority: string;
  timestamp: Micros;
  payload: unknown;
}

/** The body that oslo.messaging's notifier sends. */
export function writeNotification({ priority, timestamp, ...rest }: NewNotification): Buffer {
  const time = formatNaiveTime(timestamp).replace("T", " ");
  return writeEnvelope({ message_id: randomUUID(), ...rest, priority: priority.toUpperCase(), timestamp: time });
}
