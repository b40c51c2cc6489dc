import { z } from "zod";

export const ACTION_LIMITS = { perState: 20, length: 4096 };

export const MASK = "****";

/** The URLs for one state. `checkActions` does the rest. */
export const actionListSchema = z.array(z.string().trim().max(ACTION_LIMITS.length)).max(ACTION_LIMITS.perState);

/** An action's parts, each as it was written. */
export interface Action {
  /** In lower case, and without `trust+`. */
  scheme: string;
  trusted: boolean;
  /** What stands before the host's "@". For a trust it is the id, with `:delete` if the alarm owns the trust. */
  credentials: string | undefined;
  /** The host and the path. */
  place: string;
  /** From the "?" or "#" on. */
  query: string;
}

const ACTION = /^(trust\+)?([a-z][\w+.-]*):\/\/(?:([^/\\?#]*)@)?([^?#]*)(.*)$/is;

/** The scheme is empty if `url` is none. */
export function parseAction(url: string): Action {
  const [, trusted, scheme = "", credentials, place = "", query = ""] = ACTION.exec(url) ?? [];
  return { scheme: scheme.toLowerCase(), trusted: Boolean(trusted), credentials, place, query };
}

export const spellAction = ({ scheme, trusted, credentials, place, query }: Action): string =>
  `${trusted ? "trust+" : ""}${scheme}://${credentials === undefined ? "" : `${credentials}@`}${place}${query}`;

/** Where the request goes. */
export const targetOf = (action: Action): string =>
  spellAction({ ...action, trusted: false, credentials: action.trusted ? undefined : action.credentials });

export function trustOf({ trusted, credentials }: Action): { id: string; owned: boolean } | undefined {
  if (!trusted || !credentials) return undefined;
  const [id, mark] = credentials.split(":");
  return { id, owned: mark === "delete" };
}

/** A user without a password may be a token. */
const withoutCredentials = (action: Action): Action => ({
  ...action,
  credentials: action.trusted ? undefined : action.credentials?.replace(/^([^:]*:)?.*/s, `$1${MASK}`),
});

/** For those who may change the alarm. The query stays, since Heat compares it with the URL that it signed. */
export const viewAction = (url: string): string => spellAction(withoutCredentials(parseAction(url)));

/** For everyone else, and for history and logs. Many webhooks have their token in the path. */
export function maskAction(url: string): string {
  const action = withoutCredentials(parseAction(url));
  const place = action.place.replace(/\/.+/s, `/${MASK}`);
  return spellAction({ ...action, place, query: action.query && `?${MASK}` });
}
