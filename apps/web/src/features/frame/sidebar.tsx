import { LogOut, Monitor, Moon, Search, Sun } from "lucide-react";
import Link from "next/link";
import { usePathname, useRouter } from "next/navigation";
import { useTheme } from "next-themes";
import { setZone, useZone } from "../../time/use-zone.ts";
import { Button, IconButton } from "../../ui/button.tsx";
import { Keys } from "../../ui/keys.tsx";
import { Logo } from "../../ui/logo.tsx";
import { Segmented } from "../../ui/segmented.tsx";
import { signOut } from "../session/sign-out.ts";
import { useCaller } from "../session/signed-in.tsx";
import { useMay } from "../session/use-may.ts";
import { GROUPS, isCurrent, NAVIGATION, offered } from "./navigation.ts";
import { paletteKeys } from "./shortcuts.ts";

const THEMES = [
  { value: "light", label: "Light", icon: Sun },
  { value: "dark", label: "Dark", icon: Moon },
  { value: "system", label: "System", icon: Monitor },
];

const ZONES = [
  { value: "local", label: "Local" },
  { value: "utc", label: "UTC" },
] as const;

export function Sidebar({ onNavigate, onSearch }: { onNavigate?: () => void; onSearch: () => void }) {
  const { theme = "system", setTheme } = useTheme();
  const zone = useZone();
  return (
    <div className="flex h-full flex-col gap-3 overflow-y-auto p-3">
      <Link href="/" prefetch={false} onClick={onNavigate} className="self-start rounded-md px-2 py-2.5">
        <Logo />
      </Link>
      <Button onClick={onSearch} aria-keyshortcuts="Control+K Meta+K" className="shrink-0 font-normal text-muted">
        <Search />
        <span className="mr-auto pl-1">Jump to…</span>
        <span aria-hidden="true" className="pointer-coarse:hidden">
          <Keys keys={paletteKeys()} />
        </span>
      </Button>
      <Navigation onNavigate={onNavigate} />
      <div className="mt-auto grid grid-cols-2 gap-1.5">
        <Segmented label="Theme" value={theme} options={THEMES} onChange={setTheme} />
        <Segmented label="Time zone" value={zone} options={ZONES} onChange={setZone} />
      </div>
      <Account />
    </div>
  );
}

function Navigation({ onNavigate }: { onNavigate?: () => void }) {
  const router = useRouter();
  const path = usePathname();
  const destinations = offered(NAVIGATION, useMay());
  return (
    <nav aria-label="Main" className="grid gap-4">
      {GROUPS.map((group) => {
        const members = destinations.filter((destination) => destination.group === group);
        if (members.length === 0) return null;
        return (
          <div key={group ?? ""} className="grid gap-px">
            {group && <p className="px-2.5 pb-1 text-muted text-xs">{group}</p>}
            {members.map((destination) => (
              <Link
                key={destination.href}
                href={destination.href}
                // Otherwise each load of the console would fetch every page.
                prefetch={false}
                onPointerEnter={() => router.prefetch(destination.href)}
                onClick={onNavigate}
                aria-current={isCurrent(destination, path) ? "page" : undefined}
                className="flex h-7.5 pointer-coarse:h-9 items-center gap-2.5 rounded-md px-2.5 font-medium text-ink/80 hover:bg-wash/60 aria-[current]:bg-wash aria-[current]:text-ink"
              >
                <destination.icon className="size-4 text-muted" />
                {destination.label}
              </Link>
            ))}
          </div>
        );
      })}
    </nav>
  );
}

function Account() {
  const may = useMay();
  const { names, ...caller } = useCaller();
  const { user, project, roles } = { ...caller, ...names };
  return (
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
      {may.signOut && <IconButton icon={LogOut} label="Sign out" variant="ghost" onClick={signOut} />}
    </div>
  );
}
