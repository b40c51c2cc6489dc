import { ChevronLeft, ChevronRight } from "lucide-react";
import { Button } from "../ui/button.tsx";

interface PagerProps {
  /** The marker of each page after the first, up to the one in view. */
  trail: string[];
  /** The marker of the next page, or null on the last. */
  next: string | null;
  onChange: (trail: string[]) => void;
}

/** Paging by marker, which costs the same however deep it goes. Absent when one page holds everything. */
export function Pager({ trail, next, onChange }: PagerProps) {
  if (trail.length === 0 && next === null) return null;
  return (
    <nav aria-label="Pages" className="flex items-center gap-2 border-t px-4 py-2.5">
      <span className="mr-auto text-muted">Page {trail.length + 1}</span>
      <Button disabled={trail.length === 0} onClick={() => onChange(trail.slice(0, -1))}>
        <ChevronLeft /> Previous
      </Button>
      <Button
        disabled={next === null}
        onClick={() => next !== null && next !== trail.at(-1) && onChange([...trail, next])}
      >
        Next <ChevronRight />
      </Button>
    </nav>
  );
}
