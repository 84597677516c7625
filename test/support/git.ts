import { spawn, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { decodeText, encodeText } from "@packwire/bytes";
import { tempDir } from "./temp.ts";

export const PACKWIRE = fileURLToPath(new URL("../../packages/cli/bin/packwire.cjs", import.meta.url));

const toBytes = (input) => (typeof input === "string" ? encodeText(input) : input);

function outcome(status, stdout, stderr) {
  return { status, bytes: new Uint8Array(stdout), stdout: decodeText(stdout), stderr: decodeText(stderr) };
}

/** Runs git, whatever its status. */
export function tryGit(cwd, args, { input, env } = {}) {
  const options = { cwd, input: toBytes(input ?? ""), env: { ...process.env, ...env }, maxBuffer: 2 ** 30 };
  const { status, stdout, stderr } = spawnSync("git", args, options);
  return outcome(status, stdout, stderr);
}

let installedMinor = 0;

/** Whether the git in use is at least a version such as `"2.56"`. For `test.runIf`, which reports what it skips. */
export function gitSince(version) {
  installedMinor ||= Number(/ 2\.(\d+)/.exec(tryGit("/", ["--version"]).stdout)?.[1] ?? Infinity);
  return installedMinor >= Number(version.split(".")[1]);
}

function succeeded(result, args) {
  if (result.status !== 0)
    throw new Error(`${args.join(" ")} exited with ${result.status}: ${result.stderr}`);
  return result;
}

/** What git prints, less the final line feed. */
export const git = (cwd, args, options) =>
  succeeded(tryGit(cwd, args, options), args).stdout.replace(/\n$/, "");

export const gitBytes = (cwd, args, options) => succeeded(tryGit(cwd, args, options), args).bytes;

export const gitLines = (cwd, args, options) => git(cwd, args, options).split("\n").filter(Boolean);

/** Leaves the event loop free, for a server in this process. The promise has the `child`. */
export function runProgram(program, cwd, args, { input, env } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const output = [child.stdout, child.stderr].map((stream) => stream.toArray().then(Buffer.concat));
  child.stdin.on("error", () => {});
  if (input !== null) child.stdin.end(toBytes(input ?? ""));
  const ended = new Promise((resolve, reject) =>
    child.on("error", reject).on("close", (status, signal) => resolve(status ?? signal)),
  );
  return Object.assign(
    Promise.all([ended, ...output]).then((parts) => outcome(...parts)),
    { child },
  );
}

export const runGit = (cwd, args, options) => runProgram("git", cwd, args, options);

export const runPackwire = (cwd, args, options) =>
  runProgram(process.execPath, cwd, [PACKWIRE, ...args], options);

/** `runGit` and `runPackwire` for commands that have to succeed. */
export const gitAsync = async (cwd, args, options) => succeeded(await runGit(cwd, args, options), args);
export const packwire = async (cwd, args, options) => succeeded(await runPackwire(cwd, args, options), args);

export function gitInit(hash = "sha1", ...flags) {
  const path = tempDir();
  git(path, ["init", "-q", "-b", "main", "--template=", `--object-format=${hash}`, ...flags]);
  return path;
}

export function copyOf(directory) {
  const copy = tempDir();
  spawnSync("cp", ["-a", `${directory}/.`, copy]);
  return copy;
}

/** Stores any bytes as an object, unchecked. */
export const writeObject = (repository, type, content) =>
  git(repository, ["hash-object", "-w", "--literally", "-t", type, "--stdin"], { input: content });

/** Every object as git reads it. */
export function objectsOf(repository) {
  const all = gitBytes(repository, ["cat-file", "--batch-all-objects", "--batch"]);
  const objects = [];
  for (let position = 0; position < all.length; ) {
    const start = all.indexOf(0x0a, position) + 1;
    const [id, type, size] = decodeText(all, position, start - 1).split(" ");
    objects.push({ id, type, content: all.slice(start, start + Number(size)) });
    position = start + Number(size) + 1;
  }
  return objects;
}
