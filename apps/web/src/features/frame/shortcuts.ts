import { useRouter } from "next/navigation";
import { useEffect, useEffectEvent, useRef } from "react";
import { useMay } from "../session/use-may.ts";
import { NAVIGATION, offered } from "./navigation.ts";

export type Overlay = "palette" | "shortcuts";

export const GO = "g";
const SEQUENCE_MILLISECONDS = 2000;

/** Where a plain key already means something. */
const TAKES_KEYS = "input, textarea, select, [contenteditable], [role=combobox], [role=listbox], [role=menu]";

export const paletteKeys = () => [/Mac|iP/.test(navigator.userAgent) ? "⌘" : "Ctrl", "K"];

/** Listens for the keys that work on every page. Over a dialog none does, so that a form is never left by a slip. */
export function useShortcuts(open: (overlay: Overlay) => void) {
  const router = useRouter();
  const destinations = offered(NAVIGATION, useMay());
  const goPressedAt = useRef(-Infinity);

  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const { key, target, timeStamp } = event;
    const going = timeStamp - goPressedAt.current < SEQUENCE_MILLISECONDS;
    goPressedAt.current = -Infinity;
    if (event.defaultPrevented) return;
    const modified = event.ctrlKey || event.metaKey;
    const wantsPalette = modified && key === "k";
    if (wantsPalette) event.preventDefault();
    if (document.querySelector("[role=dialog]")) return;
    if (wantsPalette) return open("palette");
    if (modified || event.altKey || (target instanceof Element && target.closest(TAKES_KEYS))) return;
    const destination = going && destinations.find((destination) => destination.key === key);
    if (destination) router.push(destination.href);
    else if (key === "?") open("shortcuts");
    else if (key === GO) goPressedAt.current = timeStamp;
  });

  useEffect(() => {
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
}
