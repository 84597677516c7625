/** As much of `node:fs` as isomorphic-git needs, in a map, so that its time is its own. */
export function memoryFiles() {
  const entries = new Map([["", { mode: 0o40755 }]]);
  const key = (path) => path.replace(/(?:\/\.?)+$/, "");
  const fail = (code) => Promise.reject(Object.assign(new Error(code), { code }));
  const get = async (path) => entries.get(key(path)) ?? fail("ENOENT");
  const put = async (path, entry) => {
    await get(key(path).replace(/\/[^/]*$/, ""));
    entries.set(key(path), { ...entry, time: Date.now() });
  };
  const remove = async (path) => entries.delete(key(path)) || fail("ENOENT");
  const toBytes = (data) => (typeof data === "string" ? new TextEncoder().encode(data) : data);
  async function stat(path) {
    const { mode, data, time } = await get(path);
    const is = (kind) => () => mode >> 12 === kind;
    const fields = {
      mode,
      size: data?.length ?? 0,
      mtimeMs: time,
      ctimeMs: time,
      ino: 1,
      dev: 1,
      uid: 1,
      gid: 1,
    };
    return { ...fields, isFile: is(0o10), isDirectory: is(0o4), isSymbolicLink: is(0o12) };
  }
  const promises = {
    async readFile(path, options) {
      const { data } = await get(path);
      return (options?.encoding ?? options) === "utf8" ? new TextDecoder().decode(data) : data;
    },
    writeFile: (path, data, options) =>
      put(path, { mode: 0o100000 | (options?.mode ?? 0o644), data: toBytes(data) }),
    mkdir: (path) => (entries.has(key(path)) ? fail("EEXIST") : put(path, { mode: 0o40755 })),
    async readdir(path) {
      await get(path);
      const start = `${key(path)}/`;
      return [...entries.keys()]
        .filter((name) => name.startsWith(start) && !name.includes("/", start.length))
        .map((name) => name.slice(start.length));
    },
    symlink: (target, path) => put(path, { mode: 0o120000, data: toBytes(target) }),
    readlink: async (path) => (await get(path)).data,
    stat,
    lstat: stat,
    unlink: remove,
    rmdir: remove,
  };
  return { promises };
}
