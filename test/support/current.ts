import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** Where `.ci/run` puts conda-forge's Node and git, on a machine that has micromamba. */
export const CURRENT_BIN = fileURLToPath(new URL("../../.ci/current/bin", import.meta.url));

/** Whether conda-forge's `program` is there. Its absence is no failure, even in CI: Debian has no micromamba. */
export function hasCurrent(program) {
  if (existsSync(`${CURRENT_BIN}/${program}`)) return true;
  console.warn(`Skipping the tests that need a current ${program}, which .ci/run installs with micromamba.`);
  return false;
}
