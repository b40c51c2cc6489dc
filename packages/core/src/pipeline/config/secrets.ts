// Credentials in URLs, wherever these stand in a text.
import { groupBy, OrzoError } from "../../base/index.ts";

const MASK = "****";
const URL_IN_TEXT = /:\/\/\S+/g;
const SECRET_OPTION =
  /([?&][\w.-]{0,40}(?:pass|pwd|secret|token|key|community|credential|signature|authorization)[\w.-]{0,40}=)[^&]*?(?=&|["',\]}]{0,9}$)/gi;

const maskOptions = (url: string): string => url.replace(SECRET_OPTION, `$1${MASK}`);

/** A user without a password may be a token. A password may hold any character, so the last "@" ends it. */
function maskUser(url: string): string {
  const end = url.lastIndexOf("@");
  if (end < 0) return url;
  const colon = url.indexOf(":", 3);
  return `${url.slice(0, colon >= 0 && colon < end ? colon + 1 : 3)}${MASK}${url.slice(end)}`;
}

export const maskSecrets = (text: string): string => text.replace(URL_IN_TEXT, (url) => maskUser(maskOptions(url)));

/** What stays the same of a URL when its credentials are changed. */
export const withoutSecrets = (url: string): string => maskOptions(url.replace(/(\/\/[^:@/]*):[^/?]*@/, "$1@"));

/** Puts back what `maskSecrets` hid of `previous`. A URL that was changed gets none, since it may lead elsewhere. */
export function restoreSecrets(text: string, previous: string, name: string): string {
  const known = (previous.match(URL_IN_TEXT) ?? []).filter((url) => !url.includes(MASK));
  const originals = groupBy(known, maskSecrets);
  return text.replace(URL_IN_TEXT, (url, offset: number) => {
    if (!url.includes(MASK)) return url;
    const candidates = new Set(originals.get(url));
    if (candidates.size === 1) return [...candidates][0];
    const line = text.slice(0, offset).split("\n").length;
    throw new OrzoError("invalid", `${name}, line ${line}: Type this URL's credentials again, in place of ${MASK}`);
  });
}
