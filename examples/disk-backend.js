// A backend that several processes can share, in the directory that BACKEND_DIRECTORY names:
//
//     BACKEND_DIRECTORY=/srv/git packwire serve module:examples/disk-backend.js
//
// A manifest is a directory of numbered versions. Making a hard link fails if its name is taken, and that is the swap.
import { randomUUID } from "node:crypto";
import { link, mkdir, open, readdir, readFile, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { streamRange } from "@packwire/bytes";

const ignoring = (code) => (error) => {
  if (error.code !== code) throw error;
};

async function using(path, flags, use) {
  const file = await open(path, flags);
  return use(file).finally(() => file.close());
}

export function diskBackend(root) {
  const namesIn = async (path) => (await readdir(`${root}/${path}`).catch(ignoring("ENOENT"))) ?? [];
  const versionsOf = async (name) => (await namesIn(`${name}.versions`)).map(Number);

  /** Puts a whole file at a path durably. False if one is there. */
  async function create(path, content) {
    const [draft, target] = [`${root}/draft-${randomUUID()}`, `${root}/${path}`];
    await mkdir(dirname(target), { recursive: true });
    try {
      await using(draft, "wx", (file) => file.writeFile(content).then(() => file.sync()));
      const isLinked = await link(draft, target).then(() => true, ignoring("EEXIST"));
      await using(dirname(target), "r", (directory) => directory.sync());
      return Boolean(isLinked);
    } finally {
      await rm(draft, { force: true });
    }
  }

  async function* list(prefix, directory = prefix.replace(/[^/]*$/, "")) {
    const entries = await readdir(`${root}/${directory}`, { withFileTypes: true }).catch(ignoring("ENOENT"));
    for (const entry of entries ?? []) {
      const name = directory + entry.name;
      if (!name.startsWith(prefix)) continue;
      if (entry.isFile() || name.endsWith(".versions")) yield name.replace(/\.versions$/, "");
      else yield* list(prefix, `${name}/`);
    }
  }

  return {
    list,
    write: async (name, content) => void (await create(name, streamRange(content, 0, content.size))),
    read: (name, offset, length) =>
      using(`${root}/${name}`, "r", async (file) => {
        const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, offset);
        return buffer.subarray(0, bytesRead);
      }).catch(ignoring("ENOENT")),
    remove: (name) => rm(`${root}/${name}`, { force: true }),
    async readManifest(name) {
      for (;;) {
        const version = Math.max(0, ...(await versionsOf(name)));
        if (version === 0) return undefined;
        const content = await readFile(`${root}/${name}.versions/${version}`).catch(ignoring("ENOENT"));
        if (content && !(await versionsOf(name)).some((other) => other > version))
          return { content, version: String(version) };
      }
    },
    async swapManifest(name, content, version = "0") {
      const next = Number(version) + 1;
      if (Math.max(0, ...(await versionsOf(name))) !== Number(version)) return undefined;
      if (!(await create(`${name}.versions/${next}`, content))) return undefined;
      const versions = await versionsOf(name);
      // The number may have been free only because it was cleared away. The store reads back to find out.
      if (versions.some((other) => other > next)) return undefined;
      for (const old of versions)
        if (old < next) await rm(`${root}/${name}.versions/${old}`, { force: true });
      return String(next);
    },
  };
}

export default process.env.BACKEND_DIRECTORY && diskBackend(process.env.BACKEND_DIRECTORY);
