// Prints what a page has to load, minified and gzipped, and fails if that is over its budget.
import { gzipSync } from "node:zlib";
import { bundleForBrowser } from "./bundle.js";

/** Each counts the files that are loaded from the start. The browser tests check that a clone loads no other. */
const JOBS = [
  { name: "pktline", budget: 3000, code: 'export * from "@packwire/pktline";' },
  { name: "oid", budget: 10_000, code: 'export * from "@packwire/oid";' },
  {
    name: "a clone into memory, with cloneInto",
    budget: 62_000,
    code: `export { cloneInto, openSource } from "@packwire/client";
      export { MemoryFileSystem } from "@packwire/fs";
      export { initStore } from "@packwire/store";
      export { createHttpTransport } from "@packwire/transport-http";`,
  },
  {
    name: "a clone into memory with a checkout, with packwire",
    budget: 70_000,
    code: 'export { clone, MemoryFileSystem } from "packwire";',
  },
];

for (const { name, budget, code } of JOBS) {
  const chunks = await bundleForBrowser(code);
  const loaded = new Set(chunks.filter((chunk) => chunk.isEntry));
  for (const { imports } of loaded)
    for (const file of imports) loaded.add(chunks.find(({ fileName }) => fileName === file));
  const size = [...loaded].reduce((sum, chunk) => sum + gzipSync(chunk.code, { level: 9 }).length, 0);
  console.log(
    `${name}: ${(size / 1000).toFixed(1)} kB${size > budget ? ", over its budget" : ""} of ${budget / 1000}`,
  );
  if (size > budget) process.exitCode = 1;
}
