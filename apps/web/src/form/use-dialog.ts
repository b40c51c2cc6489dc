import { parseAsStringLiteral, useQueryState } from "nuqs";

/**
 * Which of a page's forms is open, kept in the address as `?dialog=` so that the command palette can open it.
 * A form that ends on another page must not also `close`, which would call off the move.
 */
export function useDialog<const Name extends string>(...names: Name[]) {
  const [dialog, setDialog] = useQueryState("dialog", parseAsStringLiteral(names));
  return { dialog, open: (name: Name) => void setDialog(name), close: () => void setDialog(null) };
}
