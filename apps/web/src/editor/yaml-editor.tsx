// Load it with `next/dynamic`, as it holds CodeMirror.
import { yaml } from "@codemirror/lang-yaml";
import { EditorState, Prec } from "@codemirror/state";
import { EditorView, lineNumbers } from "@codemirror/view";
import { useMemo } from "react";
import { CodeEditor } from "./code-editor.tsx";

export interface YamlFault {
  /** From 1. */
  line?: number;
  cause: string;
}

interface YamlEditorProps {
  label: string;
  value: string;
  /** Without it, the text can only be read. */
  onChange?: (value: string) => void;
  hint?: string;
  fault?: YamlFault;
}

const LAYOUT = Prec.high(
  EditorView.theme({
    "&": { maxHeight: "70vh" },
    ".cm-content": { minHeight: "10rem" },
    // What wraps is set in, so that it is not taken for a key.
    ".cm-line": { paddingLeft: "calc(10px + 6ch)", textIndent: "-6ch" },
  }),
);

function positionOf(line: number, text: string) {
  const lines = text.split("\n");
  const at = Math.min(line, lines.length) - 1;
  const start = lines.slice(0, at).reduce((sum, one) => sum + one.length + 1, 0);
  return { start: start + Math.max(lines[at].search(/\S/), 0), end: start + lines[at].length };
}

export function YamlEditor({ onChange, fault, ...props }: YamlEditorProps) {
  const readOnly = !onChange;
  const extensions = useMemo(() => [yaml(), lineNumbers(), LAYOUT, EditorState.readOnly.of(readOnly)], [readOnly]);
  const problem = fault && {
    message: fault.cause,
    position: fault.line ? positionOf(fault.line, props.value) : undefined,
  };
  // The editor also reports the text that it is given.
  const change = (text: string) => text !== props.value && onChange?.(text);
  return <CodeEditor {...props} onChange={change} extensions={extensions} problem={problem} />;
}
