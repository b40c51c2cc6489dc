import { expect, test } from "vitest";
import { plainReason } from "./reasons.ts";

const COMPOSITE = "Composite rule alarm with composition form: (rule1 or rule2) transition to";

test.each([
  [
    "Transition to alarm due to 1 samples outside threshold, most recent: 27592228864.0 (web)",
    "1 period past the threshold, the last at 27,592,228,864 (web)",
  ],
  [
    "Remaining as ok due to 3 samples inside threshold, most recent: 49.449999999999996",
    "3 periods within the threshold, the last at 49.45",
  ],
  ["3 datapoints are unknown: No measures came in the last 1200 s", "No measures came in the last 1200 s"],
  [`${COMPOSITE} alarm, due to rules: rule2 outside their threshold.`, "Rule 2 is past the threshold"],
  [`${COMPOSITE} ok, due to rules: rule1, rule2 inside their threshold.`, "Rules 1, 2 are within the threshold"],
  [`${COMPOSITE} insufficient data, due to rules: rule2 state evaluated to unknown. rule2: None.`, "Rule 2: None."],
  ["Transition to alarm due to alarms a,b in state alarm", "a, b are firing"],
  ["Alarms a are in unknown state; deleted: a", "The state of a is unknown; deleted: a"],
  ["Event <id=7,event_type=image.update> hits the query <query=[]>.", "The event image.update came, with the id 7"],
  ["Manually set via API", "Manually set via API"],
])("%s is said plainly", (reason, plain) => expect(plainReason(reason)).toBe(plain));
