// How a server fares after long use, on each kind of store:
//
//     node bench/ageing.js [--store directory|postgres|backend]... [--only pushes|repositories|refs|kills]... [--count <n>]

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { parseArgs } from "node:util";
import { startPostgres } from "../test/support/postgres.js";
import { kills } from "./ageing/kills.js";
import { manyPushes } from "./ageing/many-pushes.js";
import { manyRefs } from "./ageing/many-refs.js";
import { manyRepositories } from "./ageing/many-repositories.js";
import { createSite } from "./ageing/site.js";

const CASES = { pushes: manyPushes, repositories: manyRepositories, refs: manyRefs, kills };
const { values } = parseArgs({
  options: {
    store: { type: "string", multiple: true, default: ["directory", "postgres", "backend"] },
    only: { type: "string", multiple: true, default: Object.keys(CASES) },
    count: { type: "string" },
  },
});

const postgres = values.store.includes("postgres") ? await startPostgres() : undefined;
try {
  for (const kind of values.store) {
    for (const name of values.only) {
      const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
      try {
        const site = await createSite(kind, scratch, postgres);
        const rows = await CASES[name](site, { scratch, count: values.count && Number(values.count) });
        for (const { name, value, wanted } of rows)
          console.log(`${kind}: ${name}: ${value} (wanted: ${wanted})`);
      } finally {
        rmSync(scratch, { recursive: true });
      }
    }
  }
} finally {
  await postgres?.close();
}
