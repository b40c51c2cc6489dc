// Markdown tables, printed a row at a time.
const format = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

export const figure = (value) => (typeof value === "number" ? format.format(value) : (value ?? ""));

export const row = (...cells) => console.log(`| ${cells.map(figure).join(" | ")} |`);

export function table(title, ...columns) {
  console.log(`\n## ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
}

const verdict = (aim, met) => `${aim}: ${met ? "met" : "missed"}`;

export const atMost = (value, limit, unit = "") => verdict(`at most ${figure(limit)}${unit}`, value <= limit);

export const atLeast = (value, limit, unit = "") => verdict(`at least ${figure(limit)}${unit}`, value >= limit);
