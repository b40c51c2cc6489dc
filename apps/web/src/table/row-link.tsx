import clsx from "clsx";
import Link from "next/link";

/** A name in a cell, which leads to its page. `quiet` is for any but the row's own. */
export function RowLink({ href, quiet, children }: { href: string; quiet?: boolean; children: string }) {
  return (
    <Link
      href={href}
      prefetch={false}
      title={children}
      className={clsx("rounded-xs hover:text-accent hover:underline", !quiet && "font-medium")}
    >
      {children}
    </Link>
  );
}
