import { useState } from "react";

/** Text that is being edited. It starts again whenever the `applied` text changes, as on Back. */
export function useDraft(applied: string) {
  const [state, setState] = useState({ applied, draft: applied });
  if (state.applied !== applied) setState({ applied, draft: applied });
  return [state.applied === applied ? state.draft : applied, (draft: string) => setState({ applied, draft })] as const;
}
