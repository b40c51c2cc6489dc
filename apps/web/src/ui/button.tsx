import clsx from "clsx";
import type { LucideIcon } from "lucide-react";
import Link from "next/link";
import type { ComponentProps } from "react";

const VARIANTS = {
  primary: "bg-ink text-surface hover:bg-ink/85",
  danger: "bg-bad text-surface hover:bg-bad/90",
  outline: "border border-edge bg-surface shadow-raised hover:bg-wash",
  ghost: "text-muted hover:bg-wash hover:text-ink",
};

interface Styled {
  variant?: keyof typeof VARIANTS;
}

const classesOf = (variant: Styled["variant"] = "outline") =>
  clsx(
    "inline-flex h-8 items-center justify-center gap-1.5 whitespace-nowrap rounded-md font-medium",
    "disabled:pointer-events-none disabled:opacity-45 [&_svg]:size-3.5 [&_svg]:shrink-0",
    VARIANTS[variant],
  );

export function Button({ variant, className, ...props }: ComponentProps<"button"> & Styled) {
  return <button type="button" className={clsx(classesOf(variant), "px-2.5", className)} {...props} />;
}

export function ButtonLink({ variant, className, ...props }: ComponentProps<typeof Link> & Styled) {
  return <Link className={clsx(classesOf(variant), "px-2.5", className)} {...props} />;
}

type IconButtonProps = ComponentProps<"button"> & Styled & { icon: LucideIcon; label: string };

export function IconButton({ icon: Icon, label, variant, className, ...props }: IconButtonProps) {
  return (
    <button
      type="button"
      aria-label={label}
      title={label}
      className={clsx(classesOf(variant), "w-8 shrink-0", className)}
      {...props}
    >
      <Icon />
    </button>
  );
}
