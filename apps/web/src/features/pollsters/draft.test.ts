import { BUILT_IN_DEFINITIONS } from "@orzo/core/polling/central/definitions";
import { expect, test } from "vitest";
import { draftOf, hiddenIn, writtenOf } from "./draft.ts";
import { picksFor, usesOf } from "./picking.ts";

test.each([
  ...BUILT_IN_DEFINITIONS,
  { skip_sample_values: ["1", 1, "no", false, null, "", " a", "a: b", "#c", "null"], value_mapping: { a: "2", b: 2 } },
  { name: 5, headers: { a: 1, b: "" }, metadata_fields: "id", timeout: "x", namespaces: ["a b"], per_project: false },
  { url_path: "two\nlines", response_entries_key: "", extra_metadata_fields: [{ name: "a.b" }], default_value: [1] },
])("the form loses nothing of a definition %#", (written) => {
  expect(writtenOf(draftOf(written))).toEqual(written);
});

test("what is typed wins over what the form could not show", () => {
  const draft = { ...draftOf({ name: 5, base_metadata: {} }), name: "five" };
  expect(writtenOf(draft)).toEqual({ name: "five", base_metadata: {} });
  expect(hiddenIn(draft)).toEqual(["base_metadata"]);
});

function pick(body, path, label, written = {}) {
  const value = path.reduce((held, step) => held[step], body);
  return picksFor(path, value, body, draftOf(written)).find((one) => one.label === label)?.change;
}

test("a click gives the path within an entry, and the entries' key if there is none yet", () => {
  const body = { next: "?2", data: { jobs: [{ size: { bytes: 1 }, "a.b": 2, tags: ["x"] }] } };
  const [job, jobs] = [["data", "jobs", 0], { response_entries_key: "data.jobs" }];
  expect(pick(body, [...job, "size", "bytes"], "Use as value")).toEqual({ ...jobs, value_attribute: "size.bytes" });
  expect(pick(body, [...job, "a.b"], "Use as user id", jobs)).toEqual({
    ...jobs,
    user_id_attribute: '. | value["a.b"]',
  });
  expect(pick(body, [...job, "tags"], "Add to metadata", { metadata_fields: ["id"] })).toEqual({
    ...jobs,
    metadata_fields: "id\ntags",
  });
  expect(pick(body, ["data", "jobs"], "Use as the entries")).toEqual(jobs);
  expect(pick(body, ["next"], "Use as value", jobs)).toBeUndefined();
  expect(pick(body, ["next"], "Use as the next page's link", jobs)).toEqual({ next_sample_url_attribute: "next" });
  expect(pick({ used: 1 }, ["used"], "Use as value")).toEqual({ response_entries_key: ".", value_attribute: "used" });
  expect(pick([{ used: 1 }], [0, "used"], "Use as value")).toEqual({ value_attribute: "used" });
  expect(
    usesOf([...job, "size", "bytes"], body, draftOf({ ...jobs, value_attribute: "size.bytes | value * 8" })),
  ).toEqual(["value"]);
});
