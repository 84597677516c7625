// just-git's side of the cases, on the real file system.
import fs from "node:fs";
import { dirname } from "node:path";
import { createGit } from "just-git";

const describe = (stats) => ({
  isFile: stats.isFile(),
  isDirectory: stats.isDirectory(),
  isSymbolicLink: stats.isSymbolicLink(),
  mode: stats.mode,
  size: stats.size,
  mtime: stats.mtime,
});

const disk = {
  readFile: async (path) => fs.readFileSync(path, "utf8"),
  readFileBuffer: async (path) => fs.readFileSync(path),
  async writeFile(path, content) {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, content);
  },
  exists: async (path) => fs.existsSync(path),
  stat: async (path) => describe(fs.statSync(path)),
  lstat: async (path) => describe(fs.lstatSync(path)),
  mkdir: async (path, options) => void fs.mkdirSync(path, options),
  readdir: async (path) => fs.readdirSync(path),
  rm: async (path, options) => fs.rmSync(path, options),
  readlink: async (path) => fs.readlinkSync(path),
  symlink: async (target, path) => fs.symlinkSync(target, path),
};

const [name, source] = process.argv.slice(2);
const git = createGit({ fs: disk, cwd: name === "clone-bare" ? process.cwd() : source });
const { stdout, stderr, exitCode } = await git.exec(
  { "clone-bare": `git clone --bare ${source} out`, log: "git log", status: "git status --porcelain" }[name],
);
process.stdout.write(stdout);
if (exitCode !== 0) throw new Error(stderr);
