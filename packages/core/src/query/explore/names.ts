/** What tells one series from another, for people. */
export interface Naming {
  group: string;
  resource: string;
  metric: string;
  method: string;
}

const PARTS = ["group", "resource", "metric", "method"] as const;

/** Distinct names, from the parts in which the series differ. */
export function namesOf(namings: Naming[]): string[] {
  const differing = PARTS.filter((part) => namings.some((one) => one[part] !== namings[0][part]));
  const parts = differing.length > 0 ? differing : (["group", "resource", "metric"] as const);
  const taken = new Set<string>();
  const repeats = new Map<string, number>();
  return namings.map((naming) => {
    const plain = [...new Set(parts.map((part) => naming[part]))].filter(Boolean).join(" · ") || naming.metric;
    let name = plain;
    while (taken.has(name)) {
      repeats.set(plain, (repeats.get(plain) ?? 1) + 1);
      name = `${plain} (${repeats.get(plain)})`;
    }
    taken.add(name);
    return name;
  });
}
