"use client";

import { Failure } from "../../ui/loaded.tsx";

export default function PageError({ error, reset }: { error: Error; reset: () => void }) {
  return <Failure title="This page could not be drawn" message={error.message} onRetry={reset} />;
}
