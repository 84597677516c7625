import { GitError } from "@packwire/bytes";
import { macosPlatform, windowsPlatform, withWindowsRetries } from "@packwire/fs/internal";
import { nodeFileSystem } from "@packwire/fs/node";

// File systems that behave as other platforms' do. Each lies over one that is like Linux's, where git can check the outcome.

const split = (path) => [path.slice(0, path.lastIndexOf("/")) || "/", path.slice(path.lastIndexOf("/") + 1)];

/** Names with the same `key` are one. A new one is kept as `stored` spells it. Paths have to be absolute. */
export function withEqualNames(fs, key, stored = (name) => name) {
  /** The path as it is spelled underneath. */
  async function locate(path, follow, links = 0) {
    const found = await fs.lstat(path);
    if (path === "/" || (found && found.kind !== "symlink")) return path;
    const [given, name] = split(path);
    const parent = await locate(given, true, links);
    const entries = (await fs.stat(parent))?.kind === "directory" ? await fs.readdir(parent) : [];
    const entry = entries.find((other) => key(other.name) === key(name));
    const actual = `${parent}/${entry?.name ?? stored(name)}`;
    if (!follow || entry?.kind !== "symlink" || links > 40) return actual;
    const target = await fs.readlink(actual);
    return locate(target.startsWith("/") ? target : `${parent}/${target}`, true, links + 1);
  }

  // Finding a name and making it have to be one step.
  let last = Promise.resolve();
  function inTurn(call) {
    return (...args) => {
      const result = last.then(() => call(...args));
      last = result.catch(() => {});
      return result;
    };
  }
  const at = (method, follow) =>
    fs[method] && inTurn(async (path, ...rest) => fs[method](await locate(path, follow), ...rest));
  return {
    processes: fs.processes,
    ...Object.fromEntries([
      ...["readFile", "stat", "readdir", "touch", "realpath", "chmod"].map((name) => [name, at(name, true)]),
      ...["lstat", "mkdir", "rmdir", "unlink", "readlink"].map((name) => [name, at(name, false)]),
    ]),
    open: inTurn(async (path, mode, permissions) =>
      fs.open(await locate(path, mode === "read" || mode === "append"), mode, permissions),
    ),
    symlink: inTurn(async (target, path) => fs.symlink(target, await locate(path))),
    link: fs.link && inTurn(async (from, to) => fs.link(await locate(from), await locate(to))),
    rename: inTurn(async (from, to) => {
      const [source, target] = [await locate(from), await locate(to)];
      await fs.rename(source, target);
      await fs.rename(target, `${split(target)[0]}/${stored(split(to)[1])}`);
    }),
  };
}

/** Throws for a name that the platform cannot hold: with `everywhere` in any call, and otherwise where it would be made. */
function withNameChecks(fs, platform, everywhere) {
  const checked = { ...fs, platform };
  const makers = ["open", "mkdir", "rename", "link", "symlink"];
  for (const [method, call] of Object.entries(fs)) {
    if (typeof call !== "function" || !(everywhere || makers.includes(method))) continue;
    checked[method] = async (...args) => {
      const paths = args.slice(method === "symlink" ? 1 : 0, method === "open" ? 1 : 2);
      for (const name of paths.flatMap((path) => (typeof path === "string" ? path.split("/") : [])))
        if (platform.refuseName(name)) throw new Error(`${method} was given the name ${name}`);
      return call(...args);
    };
  }
  return checked;
}

/** APFS, which ignores case and Unicode form and keeps both. With `decomposes` it is HFS+, which keeps only the case. */
export function macosDisk({ decomposes = false, over = nodeFileSystem } = {}) {
  const key = (name) => name.normalize("NFD").toUpperCase().toLowerCase();
  return withNameChecks(
    withEqualNames(over, key, decomposes ? (name) => name.normalize("NFD") : undefined),
    macosPlatform(() => false),
  );
}

/**
 * NTFS, for a user who may not make links. `hold(path, times)` has another program keep a file open, for that many
 * attempts on it or until the function that it returns is called.
 */
export function windowsDisk({ over = nodeFileSystem, retries = true } = {}) {
  const key = (name) => name.replace(/[^ß]/gu, (letter) => letter.toUpperCase());
  const fs = withEqualNames(over, key);
  const held = new Map();
  const failure = (code, path) => new GitError("io", `${code}: '${path}'`, { cause: { code } });

  /** A directory is in use if anything in it is. */
  function checkNotHeld(path, code) {
    for (const [open, times] of held) {
      if (times === 0 || !`${open}/`.startsWith(`${key(path)}/`)) continue;
      held.set(open, times - 1);
      throw failure(code, path);
    }
  }
  async function checkReplaceable(path, code) {
    checkNotHeld(path, code);
    const stat = await fs.lstat(path);
    if (stat && (stat.kind === "directory" || !(stat.permissions & 0o200))) throw failure("EPERM", path);
  }
  const withoutExecutableBit = (stat) =>
    stat && { ...stat, permissions: stat.permissions & 0o200 ? 0o666 : 0o444 };

  const plain = {
    ...fs,
    stat: (path) => fs.stat(path).then(withoutExecutableBit),
    lstat: (path) => fs.lstat(path).then(withoutExecutableBit),
    open: (path, mode, permissions = 0o666) => fs.open(path, mode, permissions & 0o666),
    symlink: (_, path) => Promise.reject(failure("EPERM", path)),
    unlink: (path) => checkReplaceable(path, "EBUSY").then(() => fs.unlink(path)),
    async rename(from, to) {
      checkNotHeld(from, "EBUSY");
      if (key(from) !== key(to)) await checkReplaceable(to, "EPERM");
      await fs.rename(from, to);
    },
  };
  const platform = windowsPlatform(() => false);
  return {
    ...withNameChecks(retries ? withWindowsRetries(plain) : plain, platform, true),
    hold(path, times = Infinity) {
      held.set(key(path), times);
      return () => held.delete(key(path));
    },
  };
}

export const DISKS = {
  APFS: (over) => macosDisk({ over }),
  "HFS+": (over) => macosDisk({ over, decomposes: true }),
  NTFS: (over) => windowsDisk({ over }),
};
