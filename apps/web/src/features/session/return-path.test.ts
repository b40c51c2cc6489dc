import { expect, test } from "vitest";
import { returnPath, signInPath } from "./return-path.ts";

const origin = "http://orzo.test:8041";

test("returns to the page asked for, with its query", () => {
  const asked = "/metrics/view/?id=1&range=6h";
  const next = new URL(signInPath(asked), origin).searchParams.get("next");
  expect(returnPath(next, origin)).toBe(asked);
});

test.each([
  null,
  "",
  "https://other.test/",
  "//other.test",
  "/\\other.test",
  "/.//other.test",
  "javascript:alert(1)",
  "http://[",
  "/sign-in/",
])("goes to the overview rather than to %j", (next) => expect(returnPath(next, origin)).toBe("/"));
