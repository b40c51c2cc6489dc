export { openObjectStore, STORAGE_SCHEMES } from "./drivers.ts";
export { OPERATIONS } from "./metered.ts";
export { ObjectNotFound, type ObjectStore, ObjectUnreadable } from "./object-store.ts";
export { paced } from "./paced.ts";
export { INCOMING_PREFIX, Storage, type StorageUrls, type StoreUsage } from "./storage.ts";
