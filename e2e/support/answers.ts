const TOLERANCE = 1e-9;

/** Where two answers first differ, if they do. The tolerance is relative for values above 1. */
export function difference(ours, theirs, path = "", tolerance = TOLERANCE) {
  if (typeof ours === "number" && typeof theirs === "number") {
    if (Math.abs(ours - theirs) <= tolerance * Math.max(1, Math.abs(theirs))) return undefined;
  } else if (ours && theirs && typeof ours === "object" && typeof theirs === "object") {
    const keys = new Set([...Object.keys(ours), ...Object.keys(theirs)]);
    return [...keys].map((key) => difference(ours[key], theirs[key], `${path}/${key}`, tolerance)).find(Boolean);
  } else if (ours === theirs) {
    return undefined;
  }
  return `${path}: Orzo has ${JSON.stringify(ours)}, Gnocchi ${JSON.stringify(theirs)}`.slice(0, 400);
}
