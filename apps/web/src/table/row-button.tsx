/** A name in a cell, which opens its row's details. */
export function RowButton({ onClick, children }: { onClick: () => void; children: string }) {
  return (
    <button
      type="button"
      title={children}
      onClick={onClick}
      className="block max-w-full truncate rounded-xs text-left font-medium -outline-offset-1 hover:text-accent hover:underline"
    >
      {children}
    </button>
  );
}
