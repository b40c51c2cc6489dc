import type { Micros } from "../../base/index.ts";
import { type Damage, joinDamage, type StoredObject } from "../../indexer/catalog/stored-object.ts";

export type Finding = Omit<Damage, "foundAt">;

/** When nothing of an object can be read, all that the catalog says it holds is touched. */
export function wholeObject(
  { name, firstSeries, lastSeries, firstTime, lastTime, granularity }: StoredObject,
  reason: string,
): Finding {
  return {
    objectName: name,
    reason,
    series: [[firstSeries, lastSeries]],
    firstTime,
    lastTime: lastTime + Math.max(granularity - 1, 0),
  };
}

/** The damage that one read or one step of metricd has met, by object. */
export class Findings {
  readonly #byObject = new Map<string, Damage>();

  constructor(private readonly now: Micros) {}

  readonly add = (finding: Finding): void => {
    const known = this.#byObject.get(finding.objectName);
    this.#byObject.set(finding.objectName, joinDamage(known, { ...finding, foundAt: this.now }));
  };

  get isEmpty(): boolean {
    return this.#byObject.size === 0;
  }

  get all(): Damage[] {
    return [...this.#byObject.values()];
  }
}
