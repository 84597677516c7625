import { chmodSync, symlinkSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { tempDir } from "./temp.ts";

const inCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const DISK_BACKEND = `module:${inCheckout("examples/disk-backend.js")}`;

/** A directory with `git-remote-packwire`, and a shell script as `git-remote-<name>` for each that is given. */
export function helperDirectory(scripts = {}) {
  const files = Object.entries(scripts).map(([name, text]) => [`git-remote-${name}`, `#!/bin/sh\n${text}\n`]);
  const directory = tempDir(Object.fromEntries(files));
  for (const [name] of files) chmodSync(`${directory}/${name}`, 0o755);
  symlinkSync(inCheckout("packages/cli/bin/git-remote-packwire.cjs"), `${directory}/git-remote-packwire`);
  return directory;
}

/** The environment in which git finds the helper, and `DISK_BACKEND` is empty. */
export const helperEnvironment = (scripts) => ({
  PATH: `${helperDirectory(scripts)}:${process.env.PATH}`,
  BACKEND_DIRECTORY: tempDir(),
});
