import type { Sealer } from "../../access/sealer.ts";
import { type Caller, entryOf, OrzoError } from "../../base/index.ts";
import { type AddressPolicy, literalGuard } from "../../net/index.ts";
import { openOrLabel, sealAction } from "./sealed.ts";
import type { Trusts } from "./trusts.ts";
import { ACTION_LIMITS, type Action, MASK, parseAction, spellAction, targetOf, trustOf, viewAction } from "./urls.ts";

/** What the settings allow of actions. */
export interface ActionRules {
  /** Exceptions from the address guard. */
  allowedAddresses: readonly string[];
  /** Unset without Keystone and a service user. */
  trusts?: Trusts;
  sealer: Sealer;
}

/** An alarm's URLs, under a name for each state. */
type Lists<Name extends string> = Record<Name, readonly string[]>;

export const callbackAddresses = ({ allowedAddresses }: ActionRules): AddressPolicy => ({
  refuse: ["loopback", "private", "link-local"],
  allow: allowedAddresses,
  setting: "alarms.allowed_addresses",
});

const urlsOf = (lists: Lists<string> = {}): string[] => Object.values(lists).flat();

/** Never repeats the URL, which may hold a secret. */
function faultOf(url: string, action: Action, rules: ActionRules): string | undefined {
  const { scheme, trusted, credentials, query } = action;
  if (url.length > ACTION_LIMITS.length) return `An action may have at most ${ACTION_LIMITS.length} characters`;
  if (!scheme || /[\s\\\p{Cc}\p{Cs}]/u.test(url)) return "Unable to parse action: it must be a URL, without spaces";
  if (scheme === "log" && !trusted) return undefined;
  if (scheme !== "http" && scheme !== "https") {
    return `Unsupported action ${url.slice(0, url.indexOf(":"))}://: use http, https, trust+http, trust+https or log`;
  }
  if (credentials?.endsWith(MASK) || action.place.endsWith(`/${MASK}`) || query === `?${MASK}`)
    return `Type this URL's secrets again, in place of ${MASK}`;
  if (!/^[^/]/.test(action.place) || !URL.canParse(targetOf(action))) {
    return "Unable to parse action: its host or port is not valid";
  }
  if (trusted && credentials !== undefined && !/^[\w-]{1,64}(:(delete)?)?$/.test(credentials)) {
    return "Only a trust's id may stand before the host of a trust+ action";
  }
  if (trusted && !rules.trusts) return "A trust+ action needs a user and password in service_credentials.*";
  return literalGuard(callbackAddresses(rules))(new URL(targetOf(action)));
}

/**
 * Gives the actions to store, sealed, or throws an error whose field is `[name, index]`. One that is sent back as `viewAction`
 * showed it keeps its stored secrets. This may make a trust in Keystone, so call it outside a transaction, after the
 * other checks, and call `releaseActions` afterwards.
 */
export async function checkActions<Name extends string>(
  rules: ActionRules,
  caller: Caller,
  given: Lists<Name>,
  stored?: Lists<Name>,
): Promise<Record<Name, string[]>> {
  const names = Object.keys(given) as Name[];
  const checked = {} as Record<Name, string[]>;
  const lackingTrust = new Set<string>();
  const opened = new Map(urlsOf(stored).map((old) => [old, openOrLabel(rules.sealer, old)]));

  async function check(name: Name, url: string, index: number): Promise<string[]> {
    const isShownAs = (old: string) => [old, opened.get(old), viewAction(opened.get(old) ?? "")].includes(url);
    const kept = stored?.[name].filter(isShownAs) ?? [];
    if (kept.length > 0) return kept;
    const refusal = (message: string) =>
      new OrzoError("invalid", `${name}.${index}: ${message}`, { field: [name, index] });
    const action = parseAction(url);
    // A trust does not move to another state, since it was given for the one.
    const moved = action.trusted ? undefined : urlsOf(stored).find(isShownAs);
    if (moved) return [moved];
    const fault = faultOf(url, action, rules);
    if (fault) throw refusal(fault);
    const trust = trustOf(action);
    if (trust && !(await rules.trusts?.isUsableBy(caller, trust.id))) {
      throw refusal("The trust in this URL must be your own, on this project and within your roles");
    }
    if (action.trusted && !trust) lackingTrust.add(url);
    return [url];
  }

  for (const name of names) {
    if (given[name].length > ACTION_LIMITS.perState) {
      throw new OrzoError("invalid", `${name} count exceeds maximum value ${ACTION_LIMITS.perState}`, {
        field: [name],
      });
    }
    const urls: string[] = [];
    for (const [index, url] of given[name].entries()) urls.push(...(await check(name, url, index)));
    checked[name] = [...new Set(urls)];
  }

  const credentials = lackingTrust.size > 0 ? `${await rules.trusts?.create(caller)}:delete` : undefined;
  const entrusted = (url: string) => (lackingTrust.has(url) ? spellAction({ ...parseAction(url), credentials }) : url);
  // A URL is stored alike in every state, since that is what keeps its deliveries in order.
  const sealed = new Map(urlsOf(stored).map((old) => [old, old]));
  const seal = (url: string) => entryOf(sealed, url, () => sealAction(rules.sealer, entrusted(url)));
  for (const name of names) checked[name] = checked[name].map(seal);
  return checked;
}

/**
 * Deletes the alarm's own trusts that `dropped` has and `kept` has not. Never rejects. After a save, `dropped` is the
 * old actions and `kept` the new; after a failed one, the reverse; after a deletion, nothing is kept.
 */
export async function releaseActions(
  { trusts, sealer }: ActionRules,
  caller: Caller,
  dropped: Lists<string> | undefined,
  kept?: Lists<string>,
): Promise<void> {
  const trustsIn = (lists?: Lists<string>) =>
    urlsOf(lists).flatMap((url) => trustOf(parseAction(openOrLabel(sealer, url))) ?? []);
  const unused = new Set(trustsIn(dropped).flatMap(({ id, owned }) => (owned ? id : [])));
  for (const { id } of trustsIn(kept)) unused.delete(id);
  for (const id of unused) await trusts?.delete(caller, id);
}
