import { randomUUID } from "node:crypto";
import type { StoredObject } from "../indexer/catalog/stored-object.ts";

const NAME = /^(?:incoming|raw|rollup|import)-(\d+)-[0-9a-f]{32}$/;

/** `namedAt` is the latest number of the catalog that the writer has seen. */
export const newObjectName = (kind: StoredObject["kind"], namedAt: number): string =>
  `${kind}-${namedAt}-${randomUUID().replaceAll("-", "")}`;

/** Whatever else shares the storage is left alone. */
export const isObjectName = (name: string): boolean => NAME.test(name);

export const namedAtOf = (name: string): number => Number(NAME.exec(name)?.[1]);
