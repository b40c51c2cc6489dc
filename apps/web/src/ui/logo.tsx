/** Three grains, rising like a bar chart. */
export function Logo() {
  return (
    <span className="flex items-center gap-2 font-semibold text-base tracking-tight">
      <svg viewBox="0 0 24 24" className="size-5 fill-brand" aria-hidden="true">
        <path d="M4 12q5.5 5 0 10-5.5-5 0-10M12 7q7 7.5 0 15-7-7.5 0-15M20.2 2q7.4 10 0 20-7.4-10 0-20" />
      </svg>
      Orzo
    </span>
  );
}
