import type { Value } from "../values/model.ts";
import { PythonSet } from "./hashed.ts";
import { iterate, listOf } from "./iteration.ts";
import { entriesOf, type Mapping, remove, store } from "./mappings.ts";

type Container = Value[] | Mapping | PythonSet;

/** The containers that the running evaluation has changed in place, each with the way to put it back. */
export const changes = new Map<Container, () => void>();

function restorer(container: Container): () => void {
  if (Array.isArray(container)) {
    const items = listOf(container);
    return () => {
      container.length = 0;
      for (const item of items) container.push(item);
    };
  }
  if (container instanceof PythonSet) {
    const { members } = new PythonSet(iterate(container));
    return () => {
      container.members = members;
    };
  }
  const entries = entriesOf(container);
  return () => {
    for (const key of listOf(container)) remove(container, key);
    for (const [key, value] of entries) store(container, key, value);
  };
}

/** To be called before a container is changed. */
export function changing<Kind extends Container>(container: Kind): Kind {
  if (!changes.has(container)) changes.set(container, restorer(container));
  return container;
}
