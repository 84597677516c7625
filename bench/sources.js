import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { appendFileSync, existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { generateHistory } from "../test/support/generate.js";

export function git(cwd, args, input) {
  return execFileSync("git", ["-c", "user.name=Bench", "-c", "user.email=bench@example.com", ...args], {
    cwd,
    input,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  }).trim();
}

/** One commit of one file that does not compress. */
function commitBlob(path, mebibytes) {
  for (let done = 0; done < mebibytes; done++) appendFileSync(`${path}/blob`, randomBytes(2 ** 20));
  const blob = git(path, ["hash-object", "-w", "blob"]);
  rmSync(`${path}/blob`);
  const tree = git(path, ["mktree"], `100644 blob ${blob}\tblob\n`);
  git(path, ["update-ref", "HEAD", git(path, ["commit-tree", "-m", "One blob", tree])]);
}

/** Makes a bare repository at `path` with one pack: of another's branches and tags, of one blob, or generated. */
export function prepareSource(path, given, blobSize) {
  if (given) {
    git(".", ["clone", "-q", "--bare", "--no-local", resolve(process.env.INIT_CWD ?? ".", given), path]);
  } else {
    git(".", ["init", "-q", "--bare", "-b", "main", path]);
    if (blobSize) commitBlob(path, blobSize);
    else git(path, ["fast-import", "--quiet"], generateHistory({ commits: 6000, files: 600, lines: 150 }));
    git(path, ["repack", "-adq", ...(blobSize ? [] : ["-f"]), "--no-write-bitmap-index"]);
  }
  const name = readdirSync(`${path}/objects/pack`).find((file) => file.endsWith(".pack"));
  if (!name) throw new Error("the repository is empty");
  const pack = `${path}/objects/pack/${name}`;
  const count = /in-pack: (\d+)/.exec(git(path, ["count-objects", "-v"]))[1];
  const summary = `${count} objects in ${(statSync(pack).size / 2 ** 20).toFixed(1)} MiB`;
  return { path, pack, summary, hash: git(path, ["rev-parse", "--show-object-format"]) };
}

export function checkoutOf({ path }) {
  if (existsSync(`${path}.work`)) return `${path}.work`;
  git(".", ["clone", "-q", path, `${path}.work`]);
  // Until the index is a second newer than the files, every tool has to read them.
  execFileSync("sleep", ["1.1"]);
  git(`${path}.work`, ["status"]);
  return `${path}.work`;
}

export const packetLine = (text) => `${(text.length + 5).toString(16).padStart(4, "0")}${text}\n`;

/** A v2 command. */
export const commandRequest = ({ hash }, name, words) =>
  `${packetLine(`command=${name}`)}${packetLine(`object-format=${hash}`)}0001${words.map(packetLine).join("")}0000`;

/** What a v2 client sends to clone all of a source. */
export function cloneRequest(source) {
  const wants = new Set(git(source.path, ["for-each-ref", "--format=want %(objectname)"]).split("\n"));
  return commandRequest(source, "fetch", ["thin-pack", "ofs-delta", "no-progress", ...wants, "done"]);
}
