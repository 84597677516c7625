// Runs on Windows, in a directory that holds the repository `source`. Each case gives a value for the test to check.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join, toNamespacedPath } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { LockFile } from "@packwire/fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { directoryHost, readConfig } from "@packwire/store";
import { clone, Repository } from "packwire";

const PACKWIRE = fileURLToPath(new URL("../../packages/cli/bin/packwire.cjs", import.meta.url));
const top = process.cwd();
const source = join(top, "source");
const { SystemRoot, TEMP } = process.env;
/** As cmd.exe leaves it where git is not installed: no HOME, a home drive that is out of reach, no sh, and `Path` so spelt. */
const env = {
  SystemRoot,
  TEMP,
  Path: dirname(process.execPath),
  HOMEDRIVE: "Q:",
  USERPROFILE: join(top, "profile"),
};

function write(path, content) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, content);
}
write(
  "profile/.gitconfig",
  "[user]\r\nname = Profile\r\nemail = profile@example.com\r\n[include]\r\npath = ~\\\\more\r\n",
);
write("profile/more", "[more]\nread = yes\n");

function packwire(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [PACKWIRE, ...args], {
    cwd,
    env,
    encoding: "utf8",
  });
  return status === 0 ? stdout.trim() : `${status}: ${stderr.trim()}`;
}

async function cloned(url, directory, use = () => {}, options = {}) {
  const repository = await clone(url, directory, { env, ...options });
  try {
    return (await use(repository)) ?? (await repository.fetch()).ok;
  } finally {
    await repository.close();
  }
}

const codeOf = (promise) =>
  promise.then(
    () => "no error",
    (error) => error.code,
  );

const CASES = {
  async addresses() {
    const forms = [
      source,
      ".\\source",
      toNamespacedPath(source),
      pathToFileURL(source).href,
      `file://${source}`,
    ];
    const results = [];
    for (const [index, url] of forms.entries()) results.push(await cloned(url, `clones\\new\\${index}`));
    return results;
  },
  async shares() {
    const share = `\\\\localhost\\${top.replace(":", "$")}`;
    const found = await cloned(`${share}\\source`, `${share}\\on a share\\new`, async (repository) => {
      write("on a share/new/d/g", "1");
      packwire(".", "-C", `${share}\\on a share\\new\\d`, "add", `${share}\\on a share\\new\\d\\g`);
      return [(await repository.fetch()).ok, packwire("on a share/new", "status", "-s")];
    });
    return [...found, await codeOf(Repository.discover(share, { env }))];
  },
  longPaths: () =>
    cloned(
      source,
      join(top, "long", ...Array(6).fill("d".repeat(60))),
      async (repository) => (await repository.status()).changes,
    ),
  async settings() {
    write("Git/cmd/git.exe", "");
    write("Git/etc/gitconfig", "[credential]\nhelper = manager\n");
    const config = await readConfig(nodeFileSystem, { env: { ...env, Path: join(top, "Git", "cmd") } });
    return config.entries.map(({ scope, key }) => `${scope} ${key}`);
  },
  typedPaths: () =>
    cloned(source, "typed", async (repository) => {
      for (const name of ["a", "b", "c"]) write(`typed/d/${name}`, name);
      await repository.add("d\\a");
      const said = [
        packwire(
          "typed\\d",
          "add",
          join(top, "typed", "d", "b").replace(/^./, (drive) => drive.toLowerCase()),
          "..\\d\\c",
        ),
      ];
      return [
        ...said,
        packwire(
          ".",
          `--git-dir=${top}\\typed\\.git`,
          "--work-tree=.\\typed",
          "diff",
          "--cached",
          "--name-only",
        ),
      ];
    }),
  treePaths: () =>
    cloned(source, "read", async (repository) => {
      write("read/d/f", "changed\n");
      write("change.patch", `${packwire("read", "diff")}\n`);
      const changed = packwire("read", "diff", "--name-only", "--relative=d\\");
      const applied = packwire("read", "apply", "-R", "--numstat", "--exclude=d\\f", "..\\change.patch");
      const paths = [];
      for await (const { path } of repository.blame("d\\f")) paths.push(path);
      const refused = await codeOf(Repository.init("dot.", { env }));
      return [changed, applied, packwire("read", "ls-tree", "--name-only", "HEAD", "d\\"), ...paths, refused];
    }),
  hooks: () =>
    cloned(source, "hooked", async () => {
      const commit = () => packwire("hooked", "commit", "-q", "--allow-empty", "-m", "x");
      // A clone can hold this, and it must not be taken for the program on the PATH.
      write("hooked/node.exe", "");
      write("hooked/.git/hooks/pre-commit", '#!/usr/bin/env node\nconsole.log("no"); process.exit(1);\n');
      const refused = commit();
      write("hooked/.git/hooks/pre-commit", "#!/bin/sh\nexit 0\n");
      const withoutShell = commit();
      fs.rmSync("hooked/.git/hooks/pre-commit");
      write(
        "hooked/.git/hooks/commit-msg",
        '#!/usr/bin/env node\nrequire("fs").writeFileSync(process.argv[2], "hooked");\n',
      );
      return {
        refused,
        withoutShell,
        passed: commit() + packwire("hooked", "log", "-1", "--format=%an: %s"),
      };
    }),
  filters: () =>
    cloned(source, "filtered", async (repository) => {
      write("filtered/.gitattributes", "*.txt filter=shout\n");
      write("filtered/a & b.txt", "quiet");
      write(
        "shout.cjs",
        'process.stdout.write(require("fs").readFileSync(0, "utf8").toUpperCase() + process.argv[2]);',
      );
      await repository.store.editConfig(
        (file) => void file.set("filter.shout.clean", "node ../shout.cjs %f"),
      );
      await repository.add("a & b.txt");
      await repository.commit({ message: "x" });
      return (await repository.files()).readFile("a & b.txt", "utf8");
    }),
  async readOnlyFiles() {
    write("locked", "old");
    fs.chmodSync("locked", 0o444);
    await LockFile.replace(nodeFileSystem, "locked", () => Buffer.from("new"));
    const collected = await cloned(source, "collected", async (repository) => {
      await repository.commitChanges({ f: "loose" }, { message: "x" });
      await repository.gc({ prune: true });
      return fs.readdirSync("collected/.git/objects/pack").filter((name) => name.endsWith(".pack")).length;
    });
    return [fs.readFileSync("locked", "utf8"), collected];
  },
  async host() {
    fs.mkdirSync("hosted");
    const host = directoryHost(nodeFileSystem, join(top, "hosted"), { env });
    await (await host.create("team/app")).close();
    await (await host.fork("team/app", "copy")).close();
    await host.rename("copy", "moved");
    const refusals = await Promise.all(
      [host.open("TEAM/app"), host.create("nul"), host.create("a?")].map(codeOf),
    );
    const pushed = await cloned(
      source,
      "pusher",
      async (repository) =>
        (await repository.push({ remote: join(top, "hosted", "moved.git"), refspecs: ["main"] })).ok,
    );
    await host.delete("team/app");
    return { refusals, pushed, names: await host.list() };
  },
  spellings: () =>
    cloned(source, "spelt", async (repository) => {
      fs.renameSync("spelt/d", "spelt/D");
      fs.renameSync("spelt/Readme", "spelt/README");
      for (const path of ["README", "D/g"]) write(`spelt/${path}`, "changed");
      await repository.add(["readme", "d/G"]);
      const { changes, untracked } = await repository.status();
      return [...changes.map(({ code, path }) => `${code} ${path}`), ...untracked];
    }),
  async collisions() {
    const warnings = [];
    const onWarning = (message) => warnings.push(message.replace(/ on this.*/, ""));
    const awkward = join(top, "awkward");
    return cloned(
      awkward,
      "collided",
      async (repository) => {
        await repository.checkout("renamed", { force: true });
        const names = fs.readdirSync("collided").sort();
        return { warnings, names, device: await codeOf(repository.checkout("device")) };
      },
      { onWarning },
    );
  },
  refSpellings: () =>
    cloned(source, "refs", async (repository) => {
      const { refs } = await repository.fetch({
        remote: join(top, "awkward"),
        refspecs: ["main:MAIN", "main:aux", "main:Team/a", "main:team/b"],
      });
      return {
        fetched: refs.map(({ status }) => status),
        deleted: await codeOf(repository.deleteBranch("MAIN", { force: true })),
        names: (await repository.refs.list({ prefix: "refs/heads/" })).map(({ name }) => name.slice(11)),
      };
    }),
  async discovery() {
    const inner = join(source, "d");
    const found = await Repository.discover(inner, { env });
    await found.close();
    const ceiling = { ...env, GIT_CEILING_DIRECTORIES: `${top}\\none;${source}` };
    return [
      found.store.workTree === source.replaceAll("\\", "/"),
      await codeOf(Repository.discover(inner, { env: ceiling })),
    ];
  },
};

const results = {};
for (const [name, run] of Object.entries(CASES))
  results[name] = await run().catch((error) => `failed: ${error.stack}`);
fs.writeFileSync("result.json", JSON.stringify(results));
