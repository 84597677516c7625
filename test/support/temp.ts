import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";

const made = [];

/** A new directory, with these files in it, which lasts until the test file ends. */
export function tempDir(files = {}) {
  const path = realpathSync(mkdtempSync(`${tmpdir()}/packwire-test-`));
  made.push(path);
  writeFiles(path, files);
  return path;
}

export function writeFiles(directory, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(`${directory}/${name}`), { recursive: true });
    writeFileSync(`${directory}/${name}`, content);
  }
}

export function removeTempDirs() {
  for (const path of made.splice(0)) rmSync(path, { recursive: true, force: true });
}
