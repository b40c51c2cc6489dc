import { ChevronLeft, ChevronRight, Clock, ZoomOut } from "lucide-react";
import { Popover } from "radix-ui";
import { type SubmitEvent, useState } from "react";
import { formatTime, formatZone } from "../format/time.ts";
import { Button, IconButton } from "../ui/button.tsx";
import { TextField } from "../ui/field.tsx";
import { now } from "./duration.ts";
import { readPhrase } from "./phrases.ts";
import { describeRange, inSeconds, isLive, type Range, spanOf, step, zoomOut } from "./range.ts";
import { useZone } from "./use-zone.ts";

/** Each is a phrase that could also be typed. They fill two columns, downwards. */
const PRESETS = [
  ...["Last 5 minutes", "Last 15 minutes", "Last 1 hour", "Last 6 hours", "Last 1 day", "Last 7 days"],
  ...["Last 30 days", "Last 1 year", "Today", "Yesterday", "This month", "Last month"],
];

interface RangePickerProps {
  range: Range;
  onChange: (range: Range) => void;
}

export function RangePicker({ range, onChange }: RangePickerProps) {
  const zone = useZone();
  const [open, setOpen] = useState(false);
  const label = describeRange(range, zone);
  return (
    <div className="flex min-w-0 max-w-full gap-1">
      <IconButton icon={ChevronLeft} label="Earlier" onClick={() => onChange(step(range, -1, now(), zone))} />
      <Popover.Root open={open} onOpenChange={setOpen}>
        <Popover.Trigger asChild>
          <Button aria-label={`Time range: ${label}`} className="min-w-0">
            <Clock className="text-muted" />
            <span className="truncate">{label}</span>
            {isLive(range) ? (
              <span className="ml-1 flex items-center gap-1 text-good text-xs">
                <span className="size-1.5 rounded-full bg-current" /> Live
              </span>
            ) : (
              <span className="font-normal text-muted text-xs">{formatZone(range.start, zone)}</span>
            )}
          </Button>
        </Popover.Trigger>
        <Popover.Portal>
          <Popover.Content
            aria-label="Time range"
            align="start"
            sideOffset={4}
            collisionPadding={8}
            className="floating w-88 max-w-[calc(100vw-1rem)]"
          >
            <RangeChoices
              range={range}
              onChange={(chosen) => {
                setOpen(false);
                onChange(chosen);
              }}
            />
          </Popover.Content>
        </Popover.Portal>
      </Popover.Root>
      <IconButton
        icon={ChevronRight}
        label="Later"
        disabled={isLive(range)}
        onClick={() => onChange(step(range, 1, now(), zone))}
      />
      <IconButton icon={ZoomOut} label="Zoom out" onClick={() => onChange(zoomOut(range, now()))} />
    </div>
  );
}

function RangeChoices({ range, onChange }: RangePickerProps) {
  const zone = useZone();
  const current = describeRange(range, zone);
  const [text, setText] = useState(current);
  const [submitted, setSubmitted] = useState(false);
  const reading = readPhrase(text, now(), zone);

  function choose(phrase: string) {
    const chosen = readPhrase(phrase, now(), zone);
    if ("range" in chosen) onChange(chosen.range);
    else setSubmitted(true);
  }

  function submit(event: SubmitEvent) {
    event.preventDefault();
    choose(text);
  }

  function preview(range: Range) {
    const { start, stop } = inSeconds(spanOf(range, now()));
    return `${formatTime(start, zone)} to ${isLive(range) ? "now" : formatTime(stop, zone)}, ${formatZone(start, zone)}`;
  }

  return (
    <>
      <form onSubmit={submit} className="grid gap-2.5 p-3">
        <TextField
          label="Range"
          value={text}
          maxLength={100}
          autoComplete="off"
          spellCheck={false}
          onChange={(event) => {
            setText(event.target.value);
            setSubmitted(false);
          }}
          hint={"range" in reading ? preview(reading.range) : "Keep typing…"}
          error={submitted && "problem" in reading ? reading.problem : undefined}
        />
        <div className="flex items-center justify-between gap-4">
          <p className="text-muted text-xs">
            Try “90m”, “3h ago to 1h ago”,
            <br />
            or “2026-01-15 10:00 to 12:00”.
          </p>
          <Button type="submit" variant="primary">
            Apply
          </Button>
        </div>
      </form>
      <div className="grid grid-flow-col grid-cols-2 grid-rows-6 border-t p-1.5">
        {PRESETS.map((preset) => (
          <button
            key={preset}
            type="button"
            aria-current={preset === current}
            onClick={() => choose(preset)}
            className="h-7 rounded px-2 text-left hover:bg-wash aria-[current=true]:font-medium aria-[current=true]:text-accent"
          >
            {preset}
          </button>
        ))}
      </div>
    </>
  );
}
