import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll } from "vitest";
import { available } from "../support/daemons.ts";

/** Where `.ci/run` installs conda-forge's Node for Windows. */
const NODE = fileURLToPath(new URL("../../.ci/windows/node.exe", import.meta.url));

/** The shell and the tools that Git for Windows is built on. */
export const MSYS = fileURLToPath(new URL("../../.ci/windows/msys/Library/usr", import.meta.url));

export const hasWindows =
  process.platform === "win32" ||
  available("Wine with Node for Windows", !spawnSync("wine", ["--version"]).error && NODE);

const onDriveZ = (path) => `Z:${path.replaceAll("/", "\\")}`;

/**
 * Windows for a test file: the real one, or Wine. `here` and `there` are one directory, as this process and as Windows name it.
 * `run` starts a script of this folder in that directory, and returns what it has written to `result.json`.
 */
export function useWindows() {
  const isReal = process.platform === "win32";
  const windows = { here: "", there: "", run };
  let prefix = "";
  const wine = (program, ...args) =>
    spawnSync(program, args, {
      cwd: windows.here || prefix,
      env: { ...process.env, WINEPREFIX: prefix, WINEDEBUG: "-all" },
      stdio: "ignore",
      timeout: 240_000,
    });

  beforeAll(() => {
    if (!hasWindows) return;
    prefix = mkdtempSync(`${tmpdir()}/packwire-windows-`);
    if (!isReal) {
      wine("wine", "winecfg", "-v", "win10");
      // Real Windows has this share already.
      mkdirSync(`${prefix}/dosdevices/unc/localhost`, { recursive: true });
      symlinkSync(`${prefix}/drive_c`, `${prefix}/dosdevices/unc/localhost/C$`);
    }
    windows.here = mkdtempSync(isReal ? `${prefix}/t` : `${prefix}/drive_c/t`);
    windows.there = isReal ? windows.here : `C:\\${windows.here.split("/").at(-1)}`;
  }, 240_000);
  afterAll(() => {
    if (!prefix) return;
    if (!isReal) wine("wineserver", "-k");
    rmSync(prefix, { recursive: true, force: true, maxRetries: 5 });
  });

  function run(script) {
    const path = fileURLToPath(new URL(script, import.meta.url));
    const [log, result] = ["log.txt", "result.json"].map((name) => `${windows.here}/${name}`);
    rmSync(result, { force: true });
    if (isReal) writeFileSync(log, spawnSync(process.execPath, [path], { cwd: windows.here }).stderr);
    // Node cannot use the descriptors that it would inherit from Unix, so cmd opens its output.
    else wine("wine", "cmd", "/c", onDriveZ(NODE), onDriveZ(path), ">log.txt", "2>&1");
    if (!existsSync(result)) throw new Error(readFileSync(log, "utf8"));
    return JSON.parse(readFileSync(result, "utf8"));
  }
  return windows;
}
