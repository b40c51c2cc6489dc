import { QueryObserver } from "@tanstack/react-query";
import { expect, onTestFinished, test } from "vitest";
import { queryClient, refresh } from "./trpc.ts";

test("a refresh does not settle for a first answer that was asked for before the change", async () => {
  let stored = "old";
  function queryFn() {
    const read = stored;
    return new Promise((resolve) => setTimeout(resolve, 0, read));
  }
  const list = new QueryObserver(queryClient, { queryKey: ["things", "list"], queryFn });
  onTestFinished(list.subscribe(() => {}));

  stored = "new";
  await refresh({ pathKey: () => ["things"] });
  expect(list.getCurrentResult()).toMatchObject({ status: "success", data: "new" });
});
