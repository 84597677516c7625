import { createHash } from "node:crypto";
import { hashAlgorithms } from "@packwire/oid";
import { createNodeHandler } from "@packwire/transport-http/node";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { servePage } from "../support/browser.js";
import { addCommits, commitFiles, expectSound, workTreeWith } from "../support/commits.ts";
import { git } from "../support/git.ts";
import { host } from "../support/hosting.ts";
import { runHttpBackend } from "../support/http-backend.js";
import { serve } from "../support/servers.ts";
import { hasChromium, usePages } from "./pages.ts";

describe.skipIf(!hasChromium)("in Chromium", () => {
  const open = usePages();
  const site = {};
  beforeAll(async () => {
    const code = `export { clone, MemoryFileSystem, OpfsFileSystem, Repository } from "packwire";
      export { LockFile, writeNewFile } from "@packwire/fs";`;
    Object.assign(site, await servePage(code, runHttpBackend));
  });
  afterAll(() => site.close());

  /** A repository on another origin, which lets the page in. */
  async function hostForPage(hash) {
    const { service, path } = await host({}, { hash });
    return { path, url: `${(await serve(createNodeHandler(service, { cors: site.url }))).url}/r.git` };
  }

  test.each(hashAlgorithms)(
    "a clone into memory from git loads only the code that is budgeted (%s)",
    async (hash) => {
      const { path } = await host({}, { hash });
      const page = await open(site.url);
      const loaded = [];
      page.on("request", (request) =>
        loaded.push(...(/\/([\w-]+?)(?:-[\w-]{8})?\.js$/.exec(request.url())?.slice(1) ?? [])),
      );
      const cloneWith = (options) =>
        page.evaluate(
          async ([url, options]) => {
            const { clone, MemoryFileSystem } = await globalThis.load();
            const fs = new MemoryFileSystem();
            const { refs } = await clone(url, "/r", { fs, ...options });
            return options.bare
              ? (await refs.resolve("HEAD")).id
              : new TextDecoder().decode(await fs.readFile("/r/d0/f0.txt"));
          },
          [site.url + path, options],
        );
      expect(await cloneWith({ bare: true })).toBe(git(path, ["rev-parse", "HEAD"]));
      expect(await cloneWith({})).toBe(`${git(path, ["show", "main:d0/f0.txt"])}\n`);
      expect(loaded.filter((name) => name !== "rolldown-runtime")).toEqual(["entry", "first"]);
    },
  );

  test.each(hashAlgorithms)(
    "a clone in OPFS outlives the page, and then pulls, commits and pushes (%s)",
    async (hash) => {
      const { path, url } = await hostForPage(hash);
      const page = await open(site.url);
      await page.evaluate(async (url) => {
        const { clone, OpfsFileSystem } = await globalThis.load();
        await (await clone(url, "/r", { fs: await OpfsFileSystem.open() })).close();
      }, url);
      await page.reload();
      addCommits(path, "refs/heads/main", 2);
      const result = await page.evaluate(async () => {
        const { OpfsFileSystem, Repository, writeNewFile } = await globalThis.load();
        const fs = await OpfsFileSystem.open();
        const repository = await Repository.open("/r", {
          fs,
          fallbackIdentity: { name: "Page", email: "page@example.com" },
        });
        const before = await repository.status();
        await repository.pull();
        await writeNewFile(fs, "/r/né.txt", new TextEncoder().encode("from a page"));
        await repository.add();
        const id = await repository.commit({ message: "Add a file" });
        await repository.gc();
        const findings = await Array.fromAsync(repository.fsck());
        return {
          changes: [...before.changes, ...before.untracked],
          id,
          findings,
          ok: (await repository.push()).ok,
        };
      });
      expect(result).toEqual({ changes: [], id: git(path, ["rev-parse", "main"]), findings: [], ok: true });
      expect(git(path, ["show", "main:né.txt"])).toBe("from a page");
      expect(git(path, ["diff", "--numstat", "main~", "main"]).split("\n")).toHaveLength(1);
      expectSound(path);
    },
  );

  test("a pack and a file that are larger than OPFS's buffers arrive whole", async () => {
    const path = workTreeWith({ small: "1" });
    commitFiles(path, {
      large: createHash("shake128", { outputLength: 9 * 2 ** 20 })
        .update("seed")
        .digest(),
    });
    const page = await open(site.url);
    const id = await page.evaluate(async (url) => {
      const { clone, OpfsFileSystem } = await globalThis.load();
      const fs = await OpfsFileSystem.open();
      const { objects } = await clone(url, "/r", { fs });
      return objects.write({ type: "blob", content: await fs.readFile("/r/large") });
    }, `${site.url}${path}/.git`);
    expect(id).toBe(git(path, ["rev-parse", "HEAD:large"]));
  });

  test("a server without CORS keeps pages out, and a page has no default file system", async () => {
    const { url } = await host();
    const page = await open(site.url);
    const codes = await page.evaluate(async (url) => {
      const { clone, MemoryFileSystem } = await globalThis.load();
      const attempts = [{ fs: new MemoryFileSystem(), http: { maxRetries: 0 } }, {}];
      return Promise.all(attempts.map((options) => clone(url, "/r", options).catch(({ code }) => code)));
    }, url);
    expect(codes).toEqual(["network", "invalid-argument"]);
  });

  test("a lock in OPFS keeps another page out, until its own page closes", async () => {
    const holder = await open(site.url);
    const other = await holder.context().newPage();
    await other.goto(site.url);
    const lock = (page, timeout) =>
      page.evaluate(async (timeout) => {
        const { LockFile, OpfsFileSystem } = await globalThis.load();
        return LockFile.acquire(await OpfsFileSystem.open(), "/HEAD", { timeout }).then(
          () => "held",
          ({ code }) => code,
        );
      }, timeout);
    expect([await lock(holder, 0), await lock(other, 0)]).toEqual(["held", "locked"]);
    await holder.close();
    expect(await lock(other, 20_000)).toBe("held");
  });

  test("OPFS fails, appends and renames as the other file systems do", async () => {
    const page = await open(site.url);
    const results = await page.evaluate(async () => {
      const { MemoryFileSystem, OpfsFileSystem, writeNewFile } = await globalThis.load();
      async function exercise(fs) {
        await fs.mkdir("/d");
        for (const name of ["/d/f", "/g"]) await writeNewFile(fs, name, new TextEncoder().encode(name));
        const file = await fs.open("/g", "append");
        await file.write(Uint8Array.of(33));
        await file.close();
        const outcomes = [];
        for (const [method, ...args] of [
          ["open", "/d", "create"],
          ["open", "/g", "create"],
          ["open", "/none/x", "create"],
          ["mkdir", "/g"],
          ["readFile", "/d"],
          ["readFile", "/"],
          ["readdir", "/g"],
          ["rmdir", "/d"],
          ["rmdir", "/g"],
          ["unlink", "/d"],
          ["unlink", "/none"],
          ["stat", "/g/x"],
          ["rename", "/none", "/x"],
          ["rename", "/g", "/d/f"],
          ["rename", "/d", "/d/e"],
          ["rename", "/d", "/e"],
          ["readdir", "/"],
          ["readFile", "e/../e/f"],
        ])
          outcomes.push(
            [method, ...args, await fs[method](...args).then(JSON.stringify, ({ code }) => code)].join(" "),
          );
        return outcomes;
      }
      return [await exercise(await OpfsFileSystem.open()), await exercise(new MemoryFileSystem())];
    });
    expect(results[0]).toEqual(results[1]);
    expect(results[0].at(-1)).toContain('{"0":47,"1":103,"2":33}');
  });
});
