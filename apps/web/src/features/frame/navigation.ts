import {
  Archive,
  Bell,
  Boxes,
  ChartColumnStacked,
  ChartLine,
  Compass,
  Gauge,
  KeyRound,
  LayoutDashboard,
  LayoutGrid,
  type LucideIcon,
  MailWarning,
  Radar,
  ScrollText,
  Server,
  Signpost,
  Tags,
  Workflow,
} from "lucide-react";

import type { May } from "../session/use-may.ts";

/** The sidebar's headings, in order. Pages without one come first. */
export const GROUPS = [undefined, "Inventory", "Collection", "Retention", "System"] as const;

export interface Shortcut {
  label: string;
  href: string;
  /** Who is offered it; by default, everyone. */
  when?: (may: May) => boolean;
}

export interface Destination extends Shortcut {
  icon: LucideIcon;
  group?: (typeof GROUPS)[number];
  /** Pressed after "g", it goes there. */
  key?: string;
}

/** What the command palette offers besides pages: addresses that open a form or a view. */
export const ACTIONS: Shortcut[] = [
  { label: "New dashboard", href: "/dashboards/?dialog=new", when: (may) => may.create },
  { label: "New alarm", href: "/alarms/new/", when: (may) => may.create },
  { label: "New silence", href: "/alarms/?view=silences&dialog=silence", when: (may) => may.create },
  { label: "Show firing alarms", href: "/alarms/?state=alarm" },
  { label: "Show failed deliveries", href: "/alarms/?view=deliveries&status=failed" },
  { label: "New metric", href: "/metrics/?dialog=new", when: (may) => may.create },
  { label: "Import measures", href: "/metrics/import/", when: (may) => may.create },
  { label: "New resource", href: "/resources/?dialog=new", when: (may) => may.create },
  { label: "New resource type", href: "/resource-types/?dialog=new", when: (may) => may.spanProjects },
  { label: "New pollster", href: "/pollsters/new/", when: (may) => may.administer },
  { label: "Import pollsters", href: "/pollsters/?dialog=import", when: (may) => may.administer },
  { label: "New archive policy", href: "/policies/?dialog=new", when: (may) => may.spanProjects },
  { label: "New rule", href: "/rules/?dialog=new", when: (may) => may.administer },
  { label: "Try a notification", href: "/pipelines/try/", when: (may) => may.administer },
  { label: "New user", href: "/access/?dialog=user", when: (may) => may.administer && may.useAccounts },
  { label: "New API token", href: "/access/?dialog=token", when: (may) => may.useAccounts },
  { label: "Change password", href: "/access/?dialog=password", when: (may) => may.useAccounts },
];

export const offered = <Item extends Shortcut>(items: Item[], may: May): Item[] =>
  items.filter(({ when }) => when?.(may) ?? true);

export const NAVIGATION: Destination[] = [
  { label: "Overview", href: "/", icon: LayoutDashboard, key: "o" },
  { label: "Explore", href: "/explore/", icon: Compass, key: "e" },
  { label: "Dashboards", href: "/dashboards/", icon: LayoutGrid, key: "d" },
  { label: "Alarms", href: "/alarms/", icon: Bell, key: "b" },
  { label: "Usage", href: "/usage/", icon: ChartColumnStacked, key: "c" },
  { label: "Metrics", href: "/metrics/", icon: ChartLine, group: "Inventory", key: "m" },
  { label: "Resources", href: "/resources/", icon: Boxes, group: "Inventory", key: "r" },
  { label: "Resource types", href: "/resource-types/", icon: Tags, group: "Inventory", key: "t" },
  {
    label: "Pollsters",
    href: "/pollsters/",
    icon: Radar,
    group: "Collection",
    key: "l",
    when: (may) => may.administer,
  },
  {
    label: "Pipelines",
    href: "/pipelines/",
    icon: Workflow,
    group: "Collection",
    key: "i",
    when: (may) => may.administer,
  },
  { label: "Samples", href: "/samples/", icon: Gauge, group: "Collection", key: "s" },
  { label: "Events", href: "/events/", icon: ScrollText, group: "Collection", key: "v" },
  {
    label: "Dead letters",
    href: "/dead-letters/",
    icon: MailWarning,
    group: "Collection",
    key: "x",
    when: (may) => may.administer,
  },
  { label: "Archive policies", href: "/policies/", icon: Archive, group: "Retention", key: "p" },
  { label: "Rules", href: "/rules/", icon: Signpost, group: "Retention", key: "u" },
  { label: "Nodes", href: "/nodes/", icon: Server, group: "System", key: "n", when: (may) => may.administer },
  { label: "Access", href: "/access/", icon: KeyRound, group: "System", key: "a" },
];

/** A destination is also current on the pages below it. */
export const isCurrent = ({ href }: Destination, path: string): boolean =>
  href === "/" ? path === "/" : `${path}/`.startsWith(href);
