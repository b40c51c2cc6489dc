import clsx from "clsx";
import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { describeError } from "../api/trpc.ts";
import { Button } from "./button.tsx";
import { EmptyState } from "./empty-state.tsx";
import { Notice } from "./notice.tsx";

/** The part of a query's result that says how it went. */
export interface Loading<Data> {
  data: Data | undefined;
  error: { message: string } | null;
  refetch: () => unknown;
}

interface LoadedProps<Data> {
  query: Loading<Data>;
  /** Completes "Could not load …". */
  what: string;
  /** A height class for the skeleton, so that the page doesn't jump. */
  height?: string;
  children: (data: Data) => ReactNode;
}

/** Draws a query's answer: a skeleton on first load only, and the last answer with a warning if a refresh fails. */
export function Loaded<Data>({ query, what, height = "h-40", children }: LoadedProps<Data>) {
  const { data, error, refetch } = query;
  if (data !== undefined) {
    return (
      <>
        {error && (
          <Notice tone="warn" className="m-3">
            This is out of date. {describeError(error)}
          </Notice>
        )}
        {children(data)}
      </>
    );
  }
  if (error) return <Failure title={`Could not load ${what}`} message={describeError(error)} onRetry={refetch} />;
  return (
    <div role="status" aria-label={`Loading ${what}`} className={clsx("p-3", height)}>
      <div className="h-full rounded-md bg-wash motion-safe:animate-pulse" />
    </div>
  );
}

export function Failure({ title, message, onRetry }: { title: string; message: string; onRetry: () => unknown }) {
  return (
    <EmptyState icon={CircleAlert} title={title} action={<Button onClick={() => onRetry()}>Try again</Button>}>
      {message}
    </EmptyState>
  );
}
