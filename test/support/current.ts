import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const CURRENT = fileURLToPath(new URL("../../.ci/current", import.meta.url));

/** Where `.ci/run` puts conda-forge's Node and git. */
export const CURRENT_BIN = `${CURRENT}/bin`;

/** Whether conda-forge's `program` is there. In CI it has to be. */
export function hasCurrent(program) {
  if (existsSync(`${CURRENT_BIN}/${program}`)) return true;
  const lack = `a current ${program}, which .ci/run installs`;
  if (process.env.CI === "true") throw new Error(`the tests need ${lack}`);
  console.warn(`Skipping the tests that need ${lack}.`);
  return false;
}

/** Makes `git` the current one, and leaves `node` as it is. `TEST_GIT=system` keeps the one on the PATH. */
export function preferCurrentGit() {
  if (process.env.TEST_GIT === "system" || (process.env.CI !== "true" && !existsSync(CURRENT))) return;
  if (hasCurrent("git")) process.env.PATH = `${CURRENT}/libexec/git-core:${process.env.PATH}`;
}
