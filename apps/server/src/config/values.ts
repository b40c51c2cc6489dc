import { DAY, HOUR, MINUTE, type Micros, SECOND } from "@orzo/core";
import { isAddressException } from "@orzo/core/net";
import { z } from "zod";

// Every source gives text, or a list of texts, so a value means the same in YAML, a variable and --set.
// Messages never repeat the value, which may hold a secret.

/** Text that `read` turns into a value, or into undefined if it isn't `expected`. */
export function textAs<Value>(expected: string, read: (text: string) => Value | undefined) {
  const message = `must be ${expected}`;
  return z.string(message).transform((text, context) => {
    const value = read(text.trim());
    if (value !== undefined) return value;
    context.addIssue(message);
    return z.NEVER;
  });
}

const within = (value: number, min: number, max: number) => (value >= min && value <= max ? value : undefined);

export const text = textAs("a text that is not empty", (value) => value || undefined);

export const flag = textAs("true or false", (value) => {
  if (/^(true|yes|y|on|1)$/i.test(value)) return true;
  return /^(false|no|n|off|0)$/i.test(value) ? false : undefined;
});

export const wholeNumber = (min: number, max: number) =>
  textAs(`a whole number from ${min} to ${max}`, (value) =>
    /^\d[\d_]*$/.test(value) ? within(Number(value.replaceAll("_", "")), min, max) : undefined,
  );

export const oneOf = <const Choice extends string>(choices: readonly Choice[]) =>
  textAs(`one of ${choices.join(", ")}`, (value) => choices.find((choice) => choice === value.toLowerCase()));

export const listOf = <Item extends z.ZodType>(item: Item) =>
  z.preprocess(
    (value: string | string[]) => (typeof value === "string" ? value.split(",").filter((part) => part.trim()) : value),
    z.array(item, "must be a list"),
  );

/** A number and one of `units`, whose names are patterns. NaN if the text is anything else. */
function quantity(value: string, units: Record<string, number>): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/i.exec(value) ?? [];
  const scale = Object.entries(units).find(([name]) => new RegExp(`^(${name})$`, "i").test(unit))?.[1];
  return Math.round(Number(amount) * Number(scale));
}

const TIME_UNITS: Record<string, Micros> = {
  ms: SECOND / 1000,
  "|s|secs?|seconds?": SECOND,
  "m|mins?|minutes?": MINUTE,
  "h|hours?": HOUR,
  "d|days?": DAY,
};

/** In microseconds. A bare number is seconds. */
export const duration = (min: string, max: string) =>
  textAs(`a duration from ${min} to ${max}, such as 30s or 5m`, (value) =>
    within(quantity(value, TIME_UNITS), quantity(min, TIME_UNITS), quantity(max, TIME_UNITS)),
  );

/** In microseconds, or null for ever, which Ceilometer spells -1. */
export const timeToLive = textAs("never, or a duration from 1m to 36500d", (value) =>
  /^(never|-1)$/i.test(value) ? null : within(quantity(value, TIME_UNITS), MINUTE, 36500 * DAY),
);

const SIZE_UNITS = { "|B": 1, KB: 1e3, MB: 1e6, GB: 1e9, "K|KiB": 2 ** 10, "M|MiB": 2 ** 20, "G|GiB": 2 ** 30 };

/** In bytes. */
export const size = (min: string, max: string) =>
  textAs(`a size from ${min} to ${max}, such as 256MiB`, (value) =>
    within(quantity(value, SIZE_UNITS), quantity(min, SIZE_UNITS), quantity(max, SIZE_UNITS)),
  );

export const urlOf = (...schemes: string[]) =>
  textAs(`a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(" or ")}`, (value) =>
    schemes.some((scheme) => value.startsWith(`${scheme}://`)) ? value : undefined,
  );

export const origin = textAs("a list of origins, such as https://grafana.example.org", (value) => {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  return url && url.href === `${url.origin}/` ? url.origin : undefined;
});

/** It goes into a header, in quotes. */
export const serviceUrl = textAs("an http:// or https:// URL without a user, password or query", (url) =>
  /^https?:\/\/[\w.:[\]-]+(\/[\w./%~-]*)?$/.test(url) && URL.canParse(url) ? url : undefined,
);

export const addressException = textAs("a list of addresses, ranges such as 169.254.1.0/24, or host names", (entry) =>
  isAddressException(entry) ? entry : undefined,
);

export const notEmpty = [(list: unknown[]) => list.length > 0, "must not be empty"] as const;
