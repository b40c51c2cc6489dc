import { ChevronRight } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { Logo } from "./logo.tsx";

const TabTitle = ({ title }: { title: string }) => <title>{`${title} · Orzo`}</title>;

interface PageProps {
  title: string;
  parent?: { label: string; href: string };
  subtitle?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

/** A page inside the frame. */
export function Page({ title, parent, subtitle, actions, children }: PageProps) {
  return (
    <div className="mx-auto flex max-w-360 flex-col gap-4">
      <TabTitle title={title} />
      <header className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3">
        <div className="min-w-0">
          <div className="flex items-baseline gap-1 text-lg">
            {parent && (
              <>
                <Link href={parent.href} className="rounded-xs text-muted hover:text-ink">
                  {parent.label}
                </Link>
                <ChevronRight className="size-4 shrink-0 translate-y-px text-muted" />
              </>
            )}
            <h1 className="wrap-anywhere font-semibold">{title}</h1>
          </div>
          {subtitle && <p className="wrap-anywhere text-muted">{subtitle}</p>}
        </div>
        {actions}
      </header>
      {children}
    </div>
  );
}

/** A page without the frame, for those who may not be signed in. */
export function LonePage({ title, children }: { title: string; children: ReactNode }) {
  return (
    <main className="flex min-h-dvh flex-col items-center justify-center gap-6 p-4 pb-[12vh]">
      <TabTitle title={title} />
      <Logo />
      <div className="w-full max-w-88 rounded-xl border bg-surface shadow-raised">{children}</div>
    </main>
  );
}
