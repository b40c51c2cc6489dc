import { CircleAlert, CircleCheck } from "lucide-react";
import { useSyncExternalStore } from "react";

const SHOWN_MILLISECONDS = { good: 4000, bad: 10_000 };

let current: { message: string; tone: keyof typeof SHOWN_MILLISECONDS } | null = null;
let timer: ReturnType<typeof setTimeout> | undefined;
const listeners = new Set<() => void>();

function show(next: typeof current) {
  current = next;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Says briefly what was done, in place of the last such message. A form's errors belong in the form. */
export function toast(message: string, tone: "good" | "bad" = "good") {
  clearTimeout(timer);
  timer = setTimeout(() => show(null), SHOWN_MILLISECONDS[tone]);
  show({ message, tone });
}

export function Toaster() {
  const shown = useSyncExternalStore(subscribe, () => current);
  return (
    <div aria-live="polite" className="pointer-events-none fixed inset-x-4 bottom-5 z-60 flex justify-center">
      {shown && (
        <p className="floating wrap-anywhere flex max-w-lg gap-2 px-3.5 py-2.5 font-medium">
          {shown.tone === "good" ? (
            <CircleCheck className="mt-0.5 size-4 shrink-0 text-good" />
          ) : (
            <CircleAlert className="mt-0.5 size-4 shrink-0 text-bad" />
          )}
          {shown.message}
        </p>
      )}
    </div>
  );
}
