import { randomUUID } from "node:crypto";
import type { StoredObject } from "../indexer/catalog/stored-object.ts";

const NAME = /^(?:incoming|raw|rollup|import)-(\d+)-[0-9a-f]{32}$/;

export const newObjectName = (kind: StoredObject["kind"], epoch: number): string =>
  `${kind}-${epoch}-${randomUUID().replaceAll("-", "")}`;

/** Whatever else shares the storage is left alone. */
export const isObjectName = (name: string): boolean => NAME.test(name);

export const epochOfName = (name: string): number => Number(NAME.exec(name)?.[1]);
