import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** `npm run test:slow` runs these, and `npm test` the rest. */
const SLOW = ["{test,packages/*/src}/**/*.slow.test.ts", "test/{browser,packaging,runtimes}/*.test.ts"];

const shared = {
  setupFiles: ["test/support/setup.ts"],
  testTimeout: 60_000,
  hookTimeout: 60_000,
  // Packages meet each other as they do once published: built, and loaded by Node.
  server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
};

export default defineConfig({
  test: {
    // The tests mostly wait for git.
    maxWorkers: "100%",
    projects: [
      {
        test: {
          ...shared,
          name: "node",
          include: ["packages/*/src/**/*.test.ts", "test/**/*.test.ts"],
          exclude: ["**/node_modules/**", ...SLOW],
        },
      },
      { test: { ...shared, name: "slow", include: SLOW } },
      {
        // The same tests again, on the back ends that browsers get.
        resolve: {
          alias: {
            "#backend": path("packages/zlib/src/backend/portable.ts"),
            "#compressor": path("packages/zlib/src/backend/portable-compressor.ts"),
            "#digest": path("packages/oid/src/digest/portable.ts"),
            "#exchange": path("packages/transport-http/src/exchange/portable.ts"),
          },
        },
        test: {
          ...shared,
          name: "portable",
          include: ["packages/{zlib,oid,transport-http}/src/**/*.test.ts"],
        },
      },
    ],
  },
});
