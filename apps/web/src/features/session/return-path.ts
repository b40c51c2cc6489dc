/** The sign-in page's address, for a user who should then return to `path`. */
export const signInPath = (path: string): string =>
  path === "/" ? "/sign-in/" : `/sign-in/?${new URLSearchParams({ next: path })}`;

/** Where to go after signing in. Anyone can write a link's `next`, so it is followed only within `origin`. */
export function returnPath(next: string | null, origin: string): string {
  if (!next || !URL.canParse(next, origin)) return "/";
  const url = new URL(next, origin);
  const staysHere = url.origin === origin && !url.pathname.startsWith("//");
  return staysHere && !url.pathname.startsWith("/sign-in") ? url.pathname + url.search + url.hash : "/";
}
