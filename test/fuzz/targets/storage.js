// Whole repositories, with one file damaged and then sealed again, so that the damage gets past its checksum.

import { posix } from "node:path";

import zlib from "node:zlib";
import { concatBytes, equalBytes, isGitError, toSource } from "@packwire/bytes";
import { MemoryFileSystem, makeDirectories, writeNewFile } from "@packwire/fs";
import { idLength } from "@packwire/oid";
import { listFiles } from "@packwire/omnibor";
import { encodeReftable, Reftable } from "@packwire/reftable";
import { createServer } from "@packwire/server";
import { createStore, memoryBackend } from "@packwire/store";
import { buildRepository, mutateBytes, sealPack } from "@packwire/testkit";
import { createInProcessTransport } from "@packwire/transport-git";
import { maintain, repack, writeCommitGraph } from "@packwire/upkeep";
import { clone, Repository } from "packwire";
import { PortableInflateState } from "../../../packages/zlib/dist/portable/inflate-state.js";
import { drain, mutating } from "../mutations.js";

const HISTORY = `commit main one a=1 d/b=2 .gitignore="*.o\\n!/d/k[a-z].o\\n" .gitattributes="[attr]m text -diff\\na m eol=crlf ident\\n"
branch topic main
commit topic two d/b=3
commit main three a=4
merge main topic four
tag v main note`;
const ENV = {
  GIT_AUTHOR_NAME: "A",
  GIT_AUTHOR_EMAIL: "a@example.com",
  GIT_AUTHOR_DATE: "1700000000 +0000",
  GIT_COMMITTER_NAME: "A",
  GIT_COMMITTER_EMAIL: "a@example.com",
  GIT_COMMITTER_DATE: "1700000000 +0000",
};

/** Each is tried, though the one before it was refused. */
async function useAll(repository, seed) {
  const service = createServer({ repository: () => repository.store });
  const transport = createInProcessTransport(service);
  for (const use of [
    ...(repository.store.workTree ? [() => repository.status(), () => repository.checkout("topic")] : []),
    () => drain(repository.log("--all", { paths: ["d/b"] })),
    () => repository.refs.readLog("refs/heads/main"),
    () => clone("x://x/r", "/c", { fs: new MemoryFileSystem(), env: {}, transport, bare: true }),
    () => drain(repository.fsck()),
    () => repository.createBranch("new"),
    () => maintain(repository.store),
  ]) {
    await use().catch((error) => {
      if (seed === undefined || !isGitError(error) || /internal server error/.test(error.message))
        throw error.cause ?? error;
    });
  }
  await repository.close();
}

export async function storageTargets(hash) {
  const { of, mutateText } = mutating(hash);

  function damaged(name, bytes, seed) {
    if (!/\.(?:idx|bitmap|rev|mtimes|graph|ref)$|(?:index|commit-graph)$/.test(name))
      return (bytes.includes(0) ? mutateBytes : mutateText)(bytes, seed);
    const changed = mutateBytes(bytes, seed);
    return name.endsWith(".ref") ? changed : sealPack(changed.subarray(0, -idLength(hash)), hash);
  }

  async function directory(refFormat) {
    const made = new MemoryFileSystem();
    const repository = await Repository.init("/r", {
      fs: made,
      env: ENV,
      hash,
      refFormat,
      initialBranch: "main",
    });
    await buildRepository(repository.store, HISTORY);
    await repository.reset({ mode: "hard" });
    await repository.gc();
    await repack(repository.store, { all: true, removeRedundant: true, bitmap: true, multiPackIndex: true });
    await writeCommitGraph(repository.store, { changedPaths: true });
    await repository.close();
    const files = [];
    for (const root of ["/r", "/r/.git"])
      for await (const path of listFiles(made, root)) files.push([path, await made.readFile(path)]);
    return async (seed) => {
      const fs = new MemoryFileSystem();
      await makeDirectories(fs, "/r/.git/refs");
      for (const [index, [path, bytes]] of files.entries()) {
        await makeDirectories(fs, posix.dirname(path));
        await writeNewFile(fs, path, index === seed % files.length ? damaged(path, bytes, seed) : bytes);
      }
      await useAll(await Repository.open("/r", { fs, env: ENV }), seed);
    };
  }

  async function manifest() {
    const made = memoryBackend();
    const [files, manifests] = [new Map(), new Map()];
    const store = await createStore(
      {
        ...made,
        async write(name, content) {
          files.set(name, new Uint8Array(content.size));
          await content.read(files.get(name), 0);
          await made.write(name, content);
        },
        swapManifest(name, content, version) {
          manifests.set(name, content);
          return made.swapManifest(name, content, version);
        },
      },
      { hash },
    );
    await buildRepository(store, HISTORY);
    await maintain(store);
    await store.close();
    return async (seed) => {
      const backend = memoryBackend();
      const victim = [...files.keys()][seed % (files.size * 2)];
      for (const [name, bytes] of files)
        await backend.write(name, toSource(name === victim ? damaged(name, bytes, seed) : bytes));
      for (const [name, bytes] of manifests)
        await backend.swapManifest(
          name,
          victim || seed === undefined ? bytes : mutateText(bytes, seed),
          undefined,
        );
      await useAll(await Repository.from(await createStore(backend), { env: ENV }), seed);
    };
  }

  const id = "ab".repeat(idLength(hash));
  const names = Array.from({ length: 60 }, (_, index) => `refs/heads/b${100 + index}`);
  const who = { name: "A", email: "a@example.com", time: 1, zone: "+0000" };
  const entry = { oldId: id, newId: id, committer: who, message: "m" };
  const table = encodeReftable(
    {
      minUpdateIndex: 1,
      maxUpdateIndex: 2,
      refs: names.map((name, index) => ({
        name,
        updateIndex: 1,
        value: index % 9 ? { id } : { target: names[0] },
      })),
      logs: names.slice(0, 9).map((name) => ({ name, updateIndex: 2, entry })),
    },
    hash,
    { blockSize: 256 },
  );

  return {
    "repository with files": await directory("files"),
    "repository with reftables": await directory("reftable"),
    "repository with a manifest": await manifest(),
    reftable: of([table], (bytes) => {
      const opened = new Reftable(bytes);
      return [opened.get(names[40]), ...opened.refs("refs/heads/b12"), ...opened.refs(), ...opened.logs()];
    }),
    "portable inflater": of(
      [{}, { level: 0 }, { strategy: zlib.constants.Z_FIXED }].map((options) =>
        zlib.deflateSync(HISTORY.repeat(3), options),
      ),
      (bytes) => {
        const [state, output] = [new PortableInflateState(), new Uint8Array(2 ** 18)];
        state.reset();
        const isRead = state.run(concatBytes([bytes, new Uint8Array(9)]), 0, output, 0) === undefined;
        if (!isRead || state.inputLeft < 9 || state.outputLeft === 0) return;
        if (!equalBytes(output.subarray(0, -state.outputLeft), zlib.inflateSync(bytes, { windowBits: 15 })))
          throw new Error("zlib reads something else");
      },
    ),
  };
}
