// Runs on Windows, beside `source` and `Program Files/Git`, which has the shell of Git for Windows and is not on the PATH.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

const PACKWIRE = fileURLToPath(new URL("../../packages/cli/bin/packwire.cjs", import.meta.url));
const { SystemRoot, TEMP } = process.env;
const env = { SystemRoot, TEMP, Path: "", HOME: process.cwd(), ProgramFiles: resolve("Program Files") };
const packwire = (...args) => spawnSync(process.execPath, [PACKWIRE, ...args], { env, encoding: "utf8" });

packwire("clone", "source", "shelled");
mkdirSync("source/.git/hooks", { recursive: true });
writeFileSync("source/.git/hooks/update", '#!/bin/sh\necho "[$1] of $#"; exit 1\n');
const pushed = packwire("-C", "shelled", "push", "origin", "main:x{a,b}'c");
const editor = 'core.editor=f() { echo "a \\\\ b" >"$1"; }; f';
const committed = packwire("-C", "shelled", "-c", editor, "commit", "--allow-empty");
writeFileSync(
  "result.json",
  JSON.stringify({
    file: readFileSync("shelled/d/f", "utf8"),
    pushed: pushed.stderr,
    committed: committed.stdout + committed.stderr,
  }),
);
