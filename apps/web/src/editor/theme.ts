import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colour = (role: string) => `var(--color-${role})`;
const tint = (role: string, percent: number) => `color-mix(in srgb, ${colour(role)} ${percent}%, transparent)`;
const MONO = "var(--font-mono)";

const frame = EditorView.theme({
  "&": { maxHeight: "24rem" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: MONO, lineHeight: "1.25rem" },
  ".cm-content": { padding: "5px 0", caretColor: colour("ink"), outline: "none" },
  // Typing over a selection can leave its first colour on the line, as an inline style.
  ".cm-line": { padding: "0 10px", color: `${colour("ink")} !important` },
  ".cm-placeholder": { color: colour("muted") },
  ".cm-gutters": { background: "none", color: colour("muted"), borderColor: colour("line") },
  "&.cm-focused .cm-matchingBracket": { background: tint("accent", 14), borderRadius: "2px" },
  "&.cm-focused .cm-nonmatchingBracket": { background: tint("bad", 14) },
  ".cm-lintRange-error": {
    backgroundImage: "none",
    textDecoration: `underline wavy ${colour("bad")}`,
    textUnderlineOffset: "3px",
  },
  ".cm-lintPoint:after": { borderBottomColor: colour("bad") },
  ".cm-diagnostic-error": { borderLeft: "none", padding: "4px 8px" },
  ".cm-tooltip": {
    background: colour("surface"),
    color: colour("ink"),
    border: `1px solid ${colour("edge")}`,
    borderRadius: "8px",
    boxShadow: "var(--shadow-floating)",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: MONO, padding: "4px", maxHeight: "16rem" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "5px 8px", borderRadius: "4px" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]": { background: colour("wash"), color: colour("ink") },
  ".cm-completionMatchedText": { textDecoration: "none", color: colour("accent"), fontWeight: "600" },
  ".cm-completionDetail": {
    color: colour("muted"),
    fontFamily: "var(--font-sans)",
    fontStyle: "normal",
    marginLeft: "1em",
  },
});

const syntax = HighlightStyle.define([
  { tag: [tags.keyword, tags.propertyName], color: colour("accent") },
  { tag: [tags.number, tags.bool, tags.null], color: colour("warn") },
  { tag: [tags.string, tags.atom], color: colour("good") },
  { tag: [tags.comment, tags.punctuation, tags.meta], color: colour("muted") },
]);

/** In the page's colours, so it follows light and dark by itself. */
export const editorTheme = [frame, syntaxHighlighting(syntax)];
