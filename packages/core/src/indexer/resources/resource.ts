import type { Micros } from "../../base/index.ts";
import type { AttributeValue } from "./attributes.ts";

/** What can differ from one revision to the next. */
export interface ResourceState {
  userId: string | null;
  projectId: string | null;
  startedAt: Micros;
  endedAt: Micros | null;
  /** Only those that have a value. */
  attributes: Record<string, AttributeValue>;
}

export interface Revision extends ResourceState {
  /** Counts from 1, in time order. A late event can renumber those after it. */
  revision: number;
  revisionStart: Micros;
  /** Exclusive; null on the current revision. */
  revisionEnd: Micros | null;
}

/** A resource as of one of its revisions. */
export interface Resource extends Revision {
  id: string;
  type: string;
  /** The id that its creator gave, which need not be a UUID. */
  originalId: string;
  creator: string;
  /** Orzo's own, and so left out of lists. Its metrics are too. */
  internal: boolean;
  /** Its metrics now, whatever the revision. */
  metrics: { id: string; name: string }[];
}

export interface ResourceRef {
  id: string;
  /** Unless this is "generic", a resource of another type counts as missing. */
  type?: string;
}
