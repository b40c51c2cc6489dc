import { useSyncExternalStore } from "react";
import type { Zone } from "./calendar.ts";

const KEY = "orzo.zone";

function subscribe(onChange: () => void) {
  addEventListener("storage", onChange);
  return () => removeEventListener("storage", onChange);
}

const stored = (): Zone => (localStorage.getItem(KEY) === "utc" ? "utc" : "local");

/** The zone in which this browser shows and reads times. Addresses are always in UTC, so they can be shared. */
export const useZone = (): Zone => useSyncExternalStore(subscribe, stored, () => "local");

export function setZone(zone: Zone): void {
  localStorage.setItem(KEY, zone);
  // The browser tells only the other tabs.
  dispatchEvent(new StorageEvent("storage", { key: KEY }));
}
