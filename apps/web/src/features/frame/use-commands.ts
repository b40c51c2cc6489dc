import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ArrowRight, Bell, Box, ChartLine, Clock, Keyboard, LogOut, type LucideIcon, SunMoon } from "lucide-react";
import { useRouter } from "next/navigation";
import { useTheme } from "next-themes";
import { trpc } from "../../api/trpc.ts";
import { setZone, useZone } from "../../time/use-zone.ts";
import { useDebounced } from "../../ui/use-debounced.ts";
import { signOut } from "../session/sign-out.ts";
import { useMay } from "../session/use-may.ts";
import { ACTIONS, NAVIGATION, offered } from "./navigation.ts";
import { GO } from "./shortcuts.ts";

export interface Command {
  id: string;
  label: string;
  icon: LucideIcon;
  note?: string | null;
  keys?: string[];
  run: () => void;
}

/** What the palette offers for `text`, under its headings. */
export function useCommands(text: string, showShortcuts: () => void) {
  const router = useRouter();
  const may = useMay();
  const zone = useZone();
  const { resolvedTheme, setTheme } = useTheme();
  const wanted = text.trim();
  const search = useDebounced(wanted);
  const found = useQuery(
    trpc.palette.search.queryOptions({ search }, { enabled: search !== "", placeholderData: keepPreviousData }),
  );

  const link = (label: string, icon: LucideIcon, href: string): Command => ({
    id: href,
    label,
    icon,
    run: () => router.push(href),
  });
  const action = (label: string, icon: LucideIcon, run: () => void): Command => ({ id: label, label, icon, run });
  const words = wanted.toLowerCase().split(/\s+/);
  const matches = ({ label }: Command) => words.every((word) => label.toLowerCase().includes(word));

  const otherTheme = resolvedTheme === "dark" ? "light" : "dark";
  const searching = wanted !== "" && (search !== wanted || found.isPlaceholderData || found.isPending);
  // Enter must never open what an earlier text found.
  const { alarms = [], metrics = [], resources = [] } = (wanted !== "" && !searching && found.data) || {};
  const groups: Record<string, Command[]> = {
    Pages: offered(NAVIGATION, may)
      .map(({ label, icon, href, key }) => ({ ...link(label, icon, href), keys: key ? [GO, key] : undefined }))
      .filter(matches),
    Actions: [
      ...offered(ACTIONS, may).map(({ label, href }) => link(label, ArrowRight, href)),
      action(`Use the ${otherTheme} theme`, SunMoon, () => setTheme(otherTheme)),
      zone === "utc"
        ? action("Show local times", Clock, () => setZone("local"))
        : action("Show times in UTC", Clock, () => setZone("utc")),
      { ...action("Keyboard shortcuts", Keyboard, showShortcuts), keys: ["?"] },
      ...(may.signOut ? [action("Sign out", LogOut, signOut)] : []),
    ].filter(matches),
    Alarms: alarms.map(({ id, name, firing }) => ({
      ...link(name, Bell, `/alarms/view/?id=${id}`),
      note: firing ? "firing" : null,
    })),
    Resources: resources.map(({ id, name, type }) => ({ ...link(name, Box, `/resources/view/?id=${id}`), note: type })),
    Metrics: metrics.map(({ id, name, resource }) => ({
      ...link(name, ChartLine, `/metrics/view/?id=${id}`),
      note: resource,
    })),
  };
  return {
    groups: Object.entries(groups).filter(([, commands]) => commands.length > 0),
    searching,
    error: found.error,
  };
}
