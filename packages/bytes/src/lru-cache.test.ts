import { expect, test } from "vitest";
import { LruCache } from "./index.ts";

test("the least recently used entry goes first, and an oversized one is never kept", () => {
  const cache = new LruCache(25_000);
  cache.set("a", 1, 10_000);
  cache.set("b", 2, 10_000);
  cache.get("a");
  cache.set("c", 3, 10_000);
  cache.set("d", 4, 30_000);
  expect([..."abcd"].map((key) => cache.get(key))).toEqual([1, undefined, 3, undefined]);
});

test("empty values count too", () => {
  const cache = new LruCache(1000);
  for (let key = 0; key < 1000; key++) cache.set(key, key, 0);
  expect([cache.get(0), cache.get(999)]).toEqual([undefined, 999]);
});
