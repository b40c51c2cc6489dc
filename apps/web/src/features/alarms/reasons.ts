// The server's reasons are in Aodh's words, which its clients match. The console says them more plainly.
import { formatCount } from "../../format/quantity.ts";

const MOVE = "(?:Transition to|Remaining as) \\w+ due to";

const spellNumber = (digits: string) => Number(digits).toLocaleString("en", { maximumSignificantDigits: 12 });

const rules = (names: string) => `Rule${names.includes(",") ? "s" : ""} ${names.replaceAll("rule", "")}`;

const isOrAre = (list: string) => (list.includes(",") ? "are" : "is");

const SIDES: Record<string, string> = { outside: "past", inside: "within" };

const REWORDINGS: [RegExp, (...parts: string[]) => string][] = [
  [
    new RegExp(`^${MOVE} (\\d+) samples (\\w+) threshold, most recent: ([\\d.e+-]+)`),
    (count, side, last) =>
      `${formatCount(Number(count), "period")} ${SIDES[side]} the threshold, the last at ${spellNumber(last)}`,
  ],
  [/^\d+ datapoints are unknown: /, () => ""],
  [
    /^Composite rule .*? due to rules: ([\w, ]+?) (inside|outside) their threshold\./,
    (names, side) => `${rules(names)} ${isOrAre(names)} ${SIDES[side]} the threshold`,
  ],
  [/^Composite rule .*? state evaluated to unknown\. (.*)/s, (causes) => causes.replace(/\brule(\d+):/g, "Rule $1:")],
  [
    new RegExp(`^${MOVE} alarms (\\S+) in state (\\w+)`),
    (ids, state) => `${ids.replaceAll(",", ", ")} ${isOrAre(ids)} ${state === "ok" ? "OK" : "firing"}`,
  ],
  [/^Alarms (\S+) are in unknown state/, (ids) => `The state of ${ids.replaceAll(",", ", ")} is unknown`],
  [/^Event <id=(.*?),event_type=(.*?)> hits the .*>\./s, (id, type) => `The event ${type} came, with the id ${id}`],
  [/^Transition to ok since the/, () => "The"],
];

/** One that it doesn't know stays as it is. */
export function plainReason(reason: string): string {
  for (const [pattern, reword] of REWORDINGS) {
    const [whole, ...parts] = pattern.exec(reason) ?? [];
    if (whole) return reword(...parts) + reason.slice(whole.length);
  }
  return reason;
}
