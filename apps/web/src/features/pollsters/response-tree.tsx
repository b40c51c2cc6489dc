import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import { useState } from "react";
import { Menu } from "../../ui/menu.tsx";
import type { Draft } from "./draft.ts";
import { attributeOf, type Path, picksFor, usesOf } from "./picking.ts";

interface TreeProps {
  body: unknown;
  draft: Draft;
  /** Without it, fields cannot be chosen. */
  onPick?: (change: Partial<Draft>) => void;
}

const OPEN_DEPTH = 5;

const childrenOf = (value: unknown): [string | number, unknown][] | null =>
  Array.isArray(value) ? [...value.entries()] : typeof value === "object" && value ? Object.entries(value) : null;

function Branches({ path, value, ...tree }: TreeProps & { path: Path; value: unknown }) {
  return (
    <ul className={clsx(path.length > 0 && "ml-2 border-l pl-1")}>
      {childrenOf(value)?.map(([step, held]) => (
        <Branch key={step} path={[...path, step]} value={held} {...tree} />
      ))}
    </ul>
  );
}

function Branch({ path, value, ...tree }: TreeProps & { path: Path; value: unknown }) {
  const { body, draft, onPick } = tree;
  const step = path[path.length - 1];
  const [open, setOpen] = useState(path.length < OPEN_DEPTH && !(typeof step === "number" && step > 1));
  const isHolder = Boolean(childrenOf(value)?.length);
  const picks = onPick ? picksFor(path, value, body, draft) : [];
  const shown = isHolder ? (Array.isArray(value) ? "[…]" : "{…}") : JSON.stringify(value);
  const field = (
    <>
      <span className={typeof step === "number" ? "text-muted" : "text-accent"}>{step}</span>
      <span className="text-muted">: </span>
      <span className={isHolder ? "text-muted" : typeof value === "string" ? "text-good" : "text-warn"}>
        {shown.length > 200 ? `${shown.slice(0, 200)}…` : shown}
      </span>
    </>
  );
  const classes = "wrap-anywhere min-w-0 rounded px-1 py-1 text-left";
  return (
    <li>
      <div className="flex items-start">
        {isHolder ? (
          <button
            type="button"
            aria-expanded={open}
            aria-label={`Contents of ${attributeOf(path)}`}
            onClick={() => setOpen(!open)}
            className="flex h-6 w-4 shrink-0 items-center justify-center rounded text-muted hover:text-ink"
          >
            <ChevronRight className={clsx("size-3", open && "rotate-90")} />
          </button>
        ) : (
          <span className="w-4 shrink-0" />
        )}
        {picks.length > 0 ? (
          <Menu
            label={`Use ${attributeOf(path)}: ${shown.slice(0, 200)}`}
            items={picks.map(({ label, change }) => ({ label, onSelect: () => onPick?.(change) }))}
            trigger={
              <button type="button" className={clsx(classes, "hover:bg-wash aria-expanded:bg-wash")}>
                {field}
              </button>
            }
          />
        ) : (
          <span className={classes}>{field}</span>
        )}
        {usesOf(path, body, draft).map((use) => (
          <span key={use} className="mt-1 ml-1 shrink-0 rounded bg-accent/10 px-1.5 font-medium font-sans text-accent">
            {use}
          </span>
        ))}
      </div>
      {isHolder && open && <Branches path={path} value={value} {...tree} />}
    </li>
  );
}

export const ResponseTree = (tree: TreeProps) => (
  <div className="font-mono text-xs">
    <Branches path={[]} value={tree.body} {...tree} />
  </div>
);
