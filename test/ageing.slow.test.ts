// The cases of `npm run bench:ageing` that count and do not time, at a small size.

import { describe, expect, test } from "vitest";
import { kills } from "../bench/ageing/kills.js";
import { manyRepositories } from "../bench/ageing/many-repositories.js";
import { createSite } from "../bench/ageing/site.js";
import { hasPostgres, usePostgres } from "./support/postgres-hosting.ts";
import { tempDir } from "./support/temp.ts";

const postgres = usePostgres();

describe.each(["directory", "backend", ...(hasPostgres ? ["postgres"] : [])])("%s", (kind) => {
  const run = async (work, count) =>
    work(await createSite(kind, tempDir(), postgres), { scratch: tempDir(), count });

  test("kills during pushes and upkeep lose nothing, and leave nothing to clean", async () => {
    for (const { name, value } of await run(kills, 12)) expect(value, name).toMatch(/^0(?: of [1-9]\d+)?$/);
  }, 180_000);

  test("repositories that were used once keep no descriptors", async () => {
    const [{ value }] = await run(manyRepositories, 300);
    expect(Math.max(...value.split(", "))).toBeLessThan(64);
  }, 180_000);
});
