import { parseYaml, stringifyYaml } from "@orzo/core/files/yaml";
import { ATTRIBUTES, definitionSchema } from "@orzo/core/polling/dynamic/schemas";
import { useState } from "react";
import type { YamlFault } from "../../editor/yaml-editor.tsx";
import { type Draft, draftOf, isMapping, writtenOf } from "./draft.ts";

function faultOf(error: unknown): YamlFault {
  const { message } = error as Error;
  const [, line, cause = message] = /^, line (\d+): (.*)/s.exec(message) ?? [];
  return { line: line ? Number(line) : undefined, cause };
}

/** No draft if the text is not one definition. With one, the fault is the schema's. */
function read(text: string): { draft?: Draft; fault?: YamlFault } {
  let draft: Draft | undefined;
  try {
    const [document, another] = parseYaml(text, "");
    if (!document) return { draft: draftOf({}) };
    const items = [document.value].flat();
    if (another || items.length > 1) throw new Error("This is for one definition. To store several, import them");
    if (!isMapping(items[0])) throw document.faultAt([], "Expected attributes, such as name: job.size");
    draft = draftOf(items[0]);
    const path = Array.isArray(document.value) ? [0] : [];
    const unknown = Object.keys(items[0]).find((name) => !ATTRIBUTES.includes(name));
    if (unknown) throw document.faultAt([...path, unknown], `${unknown} is not an attribute, and is not stored`);
    document.parse(definitionSchema, path);
    return { draft };
  } catch (error) {
    return { draft, fault: faultOf(error) };
  }
}

const identityOf = (draft: Draft) => JSON.stringify(writtenOf(draft));

/** The YAML of a draft. What was typed stays as it was typed until the draft is changed some other way. */
export function useYaml(draft: Draft, onChange: (draft: Draft) => void) {
  const [typed, setTyped] = useState<{ text: string; of: string; fault?: YamlFault; unreadable: boolean }>();
  const current = typed?.of === identityOf(draft) ? typed : undefined;
  return {
    text: current?.text ?? stringifyYaml([writtenOf(draft)]),
    fault: current?.fault,
    /** The draft is then that of the last text that could be read. */
    unreadable: current?.unreadable ?? false,
    change(text: string) {
      const result = read(text);
      setTyped({ text, of: identityOf(result.draft ?? draft), fault: result.fault, unreadable: !result.draft });
      if (result.draft) onChange(result.draft);
    },
  };
}
