import { Check, ChevronDown } from "lucide-react";
import { Select as Primitive } from "radix-ui";
import { Button } from "./button.tsx";

export interface Option {
  /** Not empty. */
  value: string;
  label: string;
  /** Shown in the list only. */
  note?: string;
}

interface SelectProps {
  label: string;
  value: string;
  options: Option[];
  onChange: (value: string) => void;
}

/** A toolbar's select, which carries its own label. */
export function Select({ label, value, options, onChange }: SelectProps) {
  return (
    <Primitive.Root value={value} onValueChange={onChange}>
      <Primitive.Trigger asChild aria-label={label}>
        <Button>
          <span className="font-normal text-muted">{label}</span>
          <Primitive.Value />
          <ChevronDown className="text-muted" />
        </Button>
      </Primitive.Trigger>
      <Primitive.Portal>
        <Primitive.Content
          position="popper"
          sideOffset={4}
          collisionPadding={8}
          className="floating max-h-[min(24rem,var(--radix-select-content-available-height))] min-w-(--radix-select-trigger-width)"
        >
          <Primitive.Viewport className="p-1">
            {options.map((option) => (
              <Primitive.Item
                key={option.value}
                value={option.value}
                className="relative flex h-7 cursor-pointer select-none items-center justify-between gap-6 rounded pr-2 pl-7 outline-none data-highlighted:bg-wash"
              >
                <Primitive.ItemIndicator className="absolute left-2">
                  <Check className="size-3.5" />
                </Primitive.ItemIndicator>
                <Primitive.ItemText>{option.label}</Primitive.ItemText>
                {option.note && <span className="text-muted text-xs">{option.note}</span>}
              </Primitive.Item>
            ))}
          </Primitive.Viewport>
        </Primitive.Content>
      </Primitive.Portal>
    </Primitive.Root>
  );
}
