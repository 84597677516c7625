import fc from "fast-check";
import { afterAll } from "vitest";
import "./environment.ts";
import { preferCurrentGit } from "./current.ts";
import { removeTempDirs } from "./temp.ts";

fc.configureGlobal({
  seed: Number(process.env.TEST_SEED ?? 20050407),
  numRuns: Number(process.env.TEST_RUNS ?? 200),
});

// Neither git nor packwire may see the settings of whoever runs the tests.
for (const name of Object.keys(process.env)) {
  if (/^(GIT_|SSH_|XDG_|EMAIL$|NODE_EXTRA_CA_CERTS$)|_proxy$/i.test(name)) delete process.env[name];
}
Object.assign(process.env, {
  HOME: "/nonexistent",
  LC_ALL: "C",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_ATTR_NOSYSTEM: "1",
  GIT_TERMINAL_PROMPT: "0",
  GIT_AUTHOR_NAME: "Author",
  GIT_AUTHOR_EMAIL: "author@example.com",
  GIT_AUTHOR_DATE: "1700000000 +0100",
  GIT_COMMITTER_NAME: "Committer",
  GIT_COMMITTER_EMAIL: "committer@example.com",
  GIT_COMMITTER_DATE: "1700000500 -0330",
});

preferCurrentGit();

afterAll(removeTempDirs);
