import { useMutation } from "@tanstack/react-query";
import { LogOut, Monitor, Moon, Sun } from "lucide-react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import { useTheme } from "next-themes";
import { describeError, trpc } from "../../api/trpc.ts";
import { setZone, useZone } from "../../time/use-zone.ts";
import { IconButton } from "../../ui/button.tsx";
import { Logo } from "../../ui/logo.tsx";
import { Notice } from "../../ui/notice.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { useCaller } from "../session/signed-in.tsx";
import { isCurrent, NAVIGATION } from "./navigation.ts";

const THEMES = [
  { value: "light", label: "Light", icon: Sun },
  { value: "dark", label: "Dark", icon: Moon },
  { value: "system", label: "System", icon: Monitor },
];

const ZONES = [
  { value: "local", label: "Local" },
  { value: "utc", label: "UTC" },
] as const;

export function Sidebar({ onNavigate }: { onNavigate?: () => void }) {
  const path = usePathname();
  const { theme = "system", setTheme } = useTheme();
  const zone = useZone();
  return (
    <div className="flex h-full flex-col gap-3 overflow-y-auto p-3">
      <Link href="/" onClick={onNavigate} className="self-start rounded-md px-2 py-2.5">
        <Logo />
      </Link>
      <nav aria-label="Main" className="grid gap-0.5">
        {NAVIGATION.map((destination) => (
          <Link
            key={destination.href}
            href={destination.href}
            onClick={onNavigate}
            aria-current={isCurrent(destination, path) ? "page" : undefined}
            className="flex h-8 items-center gap-2.5 rounded-md px-2.5 font-medium text-muted hover:text-ink aria-[current]:bg-wash aria-[current]:text-ink"
          >
            <destination.icon className="size-4" />
            {destination.label}
          </Link>
        ))}
      </nav>
      <div className="mt-auto grid grid-cols-2 gap-1.5">
        <Segmented label="Theme" value={theme} options={THEMES} onChange={setTheme} />
        <Segmented label="Time zone" value={zone} options={ZONES} onChange={setZone} />
      </div>
      <Account />
    </div>
  );
}

function Account() {
  const { names, ...caller } = useCaller();
  const { user, project, roles } = { ...caller, ...names };
  // A full load leaves nothing of this user's in memory.
  const signOut = useMutation(trpc.session.signOut.mutationOptions({ onSuccess: () => location.assign("/sign-in/") }));
  return (
    <>
      {signOut.error && <Notice tone="bad">{describeError(signOut.error)}</Notice>}
      <div className="flex items-center gap-2.5 border-t pt-3 pl-1">
        <span
          aria-hidden="true"
          className="grid size-7 shrink-0 place-items-center rounded-full bg-brand/20 font-semibold text-xs uppercase"
        >
          {[...user][0]}
        </span>
        <div className="min-w-0 flex-1">
          <p className="truncate font-medium">{user}</p>
          <p className="truncate text-muted text-xs">
            {roles.includes("admin") ? "Administrator" : [...roles, project].filter(Boolean).join(" · ")}
          </p>
        </div>
        <IconButton icon={LogOut} label="Sign out" variant="ghost" onClick={() => signOut.mutate()} />
      </div>
    </>
  );
}
