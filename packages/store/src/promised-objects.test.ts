import { expect, test } from "vitest";
import { withPromisedObjects } from "./index.ts";

test("reads that start together share a fetch, however long each takes to miss", async () => {
  const fetched = [];
  const read = (id) => new Promise((resolve) => setTimeout(resolve, id === "slow" ? 30 : 0));
  const objects = withPromisedObjects(
    { read, has: async () => false },
    async (ids) => void fetched.push(ids),
  );
  await Promise.all([objects.read("quick"), objects.read("slow")]);
  expect(fetched).toEqual([["quick", "slow"]]);
});
