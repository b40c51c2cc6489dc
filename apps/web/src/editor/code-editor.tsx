// CodeMirror is large: import this file, and any language for it, only from a module that `next/dynamic` loads.
import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, insertNewlineAndIndent } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, type Extension } from "@codemirror/state";
import { EditorView, keymap, placeholder as placeholderText } from "@codemirror/view";
import clsx from "clsx";
import { useEffect, useEffectEvent, useId, useLayoutEffect, useRef } from "react";
import { FieldNote } from "../ui/field.tsx";
import { editorTheme } from "./theme.ts";

export interface Problem {
  message: string;
  /** In UTF-16 units from 0, end exclusive. */
  position?: { start: number; end: number };
}

interface CodeEditorProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  /** With it, Enter submits and Shift+Enter adds a line. */
  onSubmit?: (value: string) => void;
  /** A language, its completions, line numbers and the like. Keep its identity between renders. */
  extensions: Extension;
  placeholder?: string;
  hint?: string;
  /** Marked in the text, and said in the hint's place. */
  problem?: Problem;
}

const fromProps = new Compartment();

function describe({ message, position }: Problem, text: string): string {
  if (!position) return message;
  const lines = text.slice(0, position.start).split("\n");
  return `Line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${message}`;
}

export function CodeEditor({
  label,
  value,
  onChange,
  onSubmit,
  extensions,
  placeholder = "",
  hint,
  problem,
}: CodeEditorProps) {
  const noteId = useId();
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const change = useEffectEvent(onChange);
  const submit = useEffectEvent(({ state }: EditorView) => {
    onSubmit?.(state.doc.toString());
    return onSubmit !== undefined;
  });

  useLayoutEffect(() => {
    const view = new EditorView({
      parent: parent.current ?? undefined,
      extensions: [
        keymap.of([
          { key: "Enter", run: (view) => submit(view), shift: insertNewlineAndIndent },
          // Otherwise Tab leaves the editor, as in any field.
          { key: "Tab", run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        [history(), closeBrackets(), bracketMatching(), autocompletion({ icons: false })],
        [EditorView.lineWrapping, editorTheme, fromProps.of([])],
        EditorView.updateListener.of(({ docChanged, state }) => docChanged && change(state.doc.toString())),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, []);

  // Any later, and a key pressed meanwhile would be undone.
  useLayoutEffect(() => {
    const view = editor.current;
    if (!view || view.state.doc.toString() === value) return;
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: value } });
  }, [value]);

  const invalid = problem !== undefined;
  useEffect(() => {
    const attributes = {
      "aria-label": label,
      "aria-describedby": noteId,
      "aria-invalid": String(invalid),
      tabindex: "0",
    };
    const configured = [extensions, placeholderText(placeholder), EditorView.contentAttributes.of(attributes)];
    editor.current?.dispatch({ effects: fromProps.reconfigure(configured) });
  }, [extensions, placeholder, label, noteId, invalid]);

  const { message = "", position: { start, end } = {} } = problem ?? {};
  useEffect(() => {
    const view = editor.current;
    if (!view) return;
    const within = (offset: number) => Math.min(offset, view.state.doc.length);
    const marks = start === undefined ? [] : [{ from: within(start), to: within(end ?? start), message }];
    view.dispatch(
      setDiagnostics(
        view.state,
        marks.map((mark) => ({ ...mark, severity: "error" })),
      ),
    );
  }, [message, start, end]);

  return (
    <div className="grid min-w-0 grow grid-cols-1 gap-1.5">
      <div
        ref={parent}
        className={clsx(
          "rounded-md border bg-surface pointer-coarse:text-base shadow-raised -outline-offset-1 focus-within:outline-2",
          invalid ? "border-bad outline-bad" : "border-edge outline-accent",
        )}
      />
      <FieldNote id={noteId} hint={hint} error={problem && describe(problem, value)} />
    </div>
  );
}
