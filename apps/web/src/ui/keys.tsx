export const Keys = ({ keys }: { keys: string[] }) => (
  <span className="inline-flex shrink-0 gap-1">
    {keys.map((key, index) => (
      // biome-ignore lint/suspicious/noArrayIndexKey: a sequence may repeat a key, and never changes
      <kbd key={index} className="min-w-5 rounded border px-1 py-px text-center font-sans text-muted text-xs">
        {key}
      </kbd>
    ))}
  </span>
);
