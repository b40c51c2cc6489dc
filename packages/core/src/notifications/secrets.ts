// A request's context carries its user's token, and Heat's a password. They are removed as a message is read.
import { type Dict, isDict, isNumber, keysOf, setOwn, type Value } from "../expression/index.ts";

const SECRET_WORDS = "token|passw|_pass\\b|secret|cred|auth_plugin|(?:api|private|access)_?key";
const SECRET_NAME = new RegExp(SECRET_WORDS, "i");

const MESSAGE_FIELDS = "_context_\\w+|_unique_id|event_type|message_id|payload|priority|publisher_id|timestamp";
const SECRET_AND_REST = new RegExp(`(${SECRET_WORDS}).*?(?=, ?\\\\*["'](?:${MESSAGE_FIELDS})\\\\*["']:|$)`, "gis");

export const isSecretName = (name: string): boolean => SECRET_NAME.test(name);

/** A number of tokens or credits is usage. */
const isAmount = (name: string, value: Value) => isNumber(value) && !/pass|secret/i.test(name);

/** A copy without the fields, at any depth, whose names suggest a secret. */
export function withoutSecrets(value: Value): Value {
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (!isDict(value)) return value;
  const kept: Dict = {};
  for (const key of keysOf(value)) {
    if (!isSecretName(key) || isAmount(key, value[key])) setOwn(kept, key, withoutSecrets(value[key]));
  }
  return kept;
}

/** For what can't be parsed, where a value's end is unknown: cuts from each such name to the message's next field. */
export const textWithoutSecrets = (text: string): string => text.replace(SECRET_AND_REST, "$1 [removed]");
