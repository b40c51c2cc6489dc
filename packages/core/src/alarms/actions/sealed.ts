// An action as it is stored. Any part of a URL but its host may be a secret, so one that has more is stored as
// `MASKED RECEIVER SEALED`. The first two are all that it takes to queue and list deliveries, so that needs no key.
import { createHash } from "node:crypto";
import type { Sealer } from "../../access/sealer.ts";
import { OrzoError } from "../../base/index.ts";
import { maskAction, parseAction, viewAction } from "./urls.ts";

export const digestOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);

/** Stands for the host and the path. */
export const receiverOf = (stored: string): string => stored.split(" ")[1] ?? digestOf(parseAction(stored).place);

/** For readers, history and logs. */
export const labelOf = (stored: string): string => maskAction(stored.split(" ")[0]);

const purposeOf = (masked: string) => `action ${masked}`;

export function sealAction(sealer: Sealer, url: string): string {
  const masked = maskAction(url);
  return masked === url ? url : [masked, receiverOf(url), sealer.seal(url, purposeOf(masked))].join(" ");
}

/** Throws if this node lacks the key. */
export function openAction(sealer: Sealer, stored: string): string {
  const [masked, , sealed] = stored.split(" ");
  return sealed ? sealer.open(sealed, purposeOf(masked)) : stored;
}

/** The URL; without the key, its label. */
export function openOrLabel(sealer: Sealer, stored: string): string {
  try {
    return openAction(sealer, stored);
  } catch (error) {
    if (error instanceof OrzoError) return labelOf(stored);
    throw error;
  }
}

/** For those who may change the alarm. */
export const viewOf = (sealer: Sealer, stored: string): string => viewAction(openOrLabel(sealer, stored));
