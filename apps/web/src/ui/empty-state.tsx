import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  /** Why there is nothing, and what to do next. */
  children: ReactNode;
  action?: ReactNode;
}

export function EmptyState({ icon: Icon, title, children, action }: EmptyStateProps) {
  return (
    <div role="status" className="flex h-full flex-col items-center justify-center gap-1 px-6 py-10 text-center">
      <Icon className="mb-2 box-content size-4 shrink-0 rounded-lg bg-wash p-2 text-muted" />
      <p className="wrap-anywhere font-semibold">{title}</p>
      <p className="wrap-anywhere max-w-md text-balance text-muted">{children}</p>
      {action && <div className="mt-3">{action}</div>}
    </div>
  );
}
