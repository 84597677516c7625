import { existsSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { workTreeWith, writeHook } from "../../../../../test/support/commits.ts";
import { git, runGit } from "../../../../../test/support/git.ts";
import { startServe } from "../../../../../test/support/serving.ts";
import { tempDir } from "../../../../../test/support/temp.ts";

const STUCK_BACKEND = `import { writeFileSync } from "node:fs";
import { memoryBackend } from ${JSON.stringify(new URL("../../../../store/dist/index.js", import.meta.url))};
export default {
  ...memoryBackend(),
  write: () => new Promise(() => setInterval(() => writeFileSync("stuck", ""), 100)),
};`;

test.each(["a hook", "a backend"])("SIGTERM ends a server in which %s hangs", async (kind) => {
  const cwd = tempDir({ "backend.mjs": STUCK_BACKEND });
  git(cwd, ["init", "-q", "--bare", "r.git"]);
  writeHook(`${cwd}/r.git`, "post-receive", "trap '' TERM; touch ../stuck; sleep 100");
  const location = kind === "a hook" ? "." : "module:backend.mjs";
  const { url, child, running } = await startServe([location, "--allow-push", "--create"], { cwd });
  const pushing = runGit(workTreeWith({ a: "1" }), ["push", `${url}/r`, "main"]);
  await vi.waitFor(() => expect(existsSync(`${cwd}/stuck`)).toBe(true), 20_000);
  child.kill("SIGTERM");
  expect(await running).toMatchObject({ status: 0, stderr: expect.stringContaining("dropped the requests") });
  await pushing;
});
