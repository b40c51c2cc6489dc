import { useRef, useState } from "react";
import { api, type Outputs } from "../../api/trpc.ts";
import type { Written } from "./draft.ts";

export type Trial = Outputs["pollsters"]["test"];

interface Outcome {
  /** What was tested. */
  written: Written;
  trial?: Trial;
  error?: Error;
}

/** With these, an address is enough to see a response, from which the rest can be chosen. */
function completed(written: Written): Written {
  const isSeveral = String(written.value_attribute).startsWith("[");
  const value = String(written.name).endsWith("}") ? "[list].value" : "value";
  return { name: isSeveral ? "unnamed.{name}" : "unnamed", unit: " ", value_attribute: value, ...written };
}

/** Tests definitions. Only the latest counts, and the one before it stays in view meanwhile. */
export function useTrial(secretsOf: string | undefined) {
  const [outcome, setOutcome] = useState<Outcome>();
  const [isRunning, setRunning] = useState(false);
  const latest = useRef(0);

  async function run(written: Written): Promise<Outcome> {
    const number = ++latest.current;
    setRunning(true);
    const result = await api.pollsters.test.mutate({ definition: completed(written), secretsOf }).then(
      (trial): Outcome => ({ written, trial }),
      (error): Outcome => ({ written, error }),
    );
    if (number === latest.current) {
      setOutcome(result);
      setRunning(false);
    }
    return result;
  }

  return { outcome, isRunning, run };
}
