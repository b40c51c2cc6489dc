import { isUtf8 } from "node:buffer";
import { openEnvelope } from "../amqp/index.ts";
import { memoized, messageOf, OrzoError } from "../base/index.ts";
import { type Dict, getOwn, isDict, parseJson, setOwn, toJson, type Value } from "../expression/index.ts";
import { decodeText } from "../files/index.ts";
import { isStorable, MAX_NAME_LENGTH } from "../indexer/text.ts";
import { optionalText, refuseField, requiredText, requiredTime } from "../pipeline/wire/fields.ts";
import { uuidOf } from "./ids.ts";
import type { Notification } from "./notification.ts";
import { isSecretName, withoutSecrets } from "./secrets.ts";

export interface Received extends Notification {
  payload: Value;
  /** What definitions' paths start from: `event_type`, `publisher_id`, `payload`, `ctxt` and `metadata`. */
  document: Dict;
}

const CONTEXT_PREFIX = "_context_";

const lineAt = (text: string, position: number) => text.slice(0, position).split("\n").length;

function shortText(field: string, value: unknown): string {
  const text = requiredText(field, value);
  return text.length <= MAX_NAME_LENGTH && isStorable(text)
    ? text
    : refuseField(field, `up to ${MAX_NAME_LENGTH} characters, none of them NUL`);
}

/** The name in the context of a message's field, unless it has no place there. */
const contextNameOf = memoized((key) =>
  key.startsWith(CONTEXT_PREFIX) && !isSecretName(key) ? key.slice(CONTEXT_PREFIX.length) : null,
);

function contextOf(message: Dict): Dict {
  const context = isDict(message.ctxt) ? (withoutSecrets(message.ctxt) as Dict) : {};
  for (const key in message) {
    const name = contextNameOf(key);
    if (name !== null) setOwn(context, name, withoutSecrets(message[key]));
  }
  return context;
}

export function openMessage(value: Value): Dict {
  if (!isDict(value)) throw new OrzoError("invalid", "not a JSON object");
  return openEnvelope(value);
}

/**
 * Reads a message as it is sent, or as Ceilometer logs it, with `ctxt` and `metadata`. Throws `invalid`, naming the field.
 * One without an id gets one from its content.
 */
export function readNotification(message: Dict): Received {
  const event_type = shortText("event_type", message.event_type);
  const publisher_id = optionalText("publisher_id", message.publisher_id);
  const timestamp = message.timestamp ?? getOwn(message.metadata, "timestamp") ?? null;
  const payload = message.payload ?? null;
  const id = message.message_id ?? getOwn(message.metadata, "message_id");
  const message_id = shortText("message_id", id ?? uuidOf(toJson([event_type, publisher_id, timestamp, payload])));
  const context = contextOf(message);
  return {
    message_id,
    event_type,
    publisher_id: publisher_id ?? "",
    priority: optionalText("priority", message.priority)?.toLowerCase() ?? "info",
    timestamp: requiredTime("timestamp", timestamp),
    payload,
    context,
    document: { ctxt: context, publisher_id, event_type, payload, metadata: { message_id, timestamp } },
  };
}

/** UTF-8 or UTF-16. Anything else is refused, since it would change names in silence. */
export function decodeJson(bytes: Buffer): string {
  const text = decodeText(bytes);
  const at = isUtf8(bytes) ? -1 : text.indexOf("\ufffd");
  if (at >= 0) throw new OrzoError("invalid", `line ${lineAt(text, at)} is not in UTF-8`);
  return text;
}

function parseLines(lines: string[]): Value[] {
  return lines.flatMap((line, index) => {
    try {
      return line.trim() ? [parseJson(line)] : [];
    } catch (error) {
      throw new OrzoError("invalid", `line ${index + 1}: ${messageOf(error)}`);
    }
  });
}

/** The messages in a text that holds one, a JSON list of them, or one on each line. */
export function parseMessages(text: string): Value[] {
  try {
    const value = parseJson(text);
    return Array.isArray(value) ? value : [value];
  } catch (error) {
    if (error instanceof OrzoError && error.kind === "too-large") throw error;
    if (/^\s*\{.*\}[ \t]*\n/.test(text)) return parseLines(text.split("\n"));

    throw new OrzoError(
      "invalid",
      messageOf(error).replace(/at position (\d+).*/, (_, at) => `on line ${lineAt(text, Number(at))}`),
    );
  }
}
