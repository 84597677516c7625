import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { publint } from "publint";
import { describe, expect, test } from "vitest";
import { openHandedCopy } from "../support/commits.ts";
import { USER_ENVIRONMENT } from "../support/environment.ts";
import { git, runProgram } from "../support/git.ts";
import { ordinaryHistory, packMadeByGit } from "../support/histories.ts";
import { hasPostgres, usePostgres } from "../support/postgres-hosting.ts";
import { serve } from "../support/servers.ts";
import { tempDir } from "../support/temp.ts";
import { packAll } from "./tarballs.ts";

const { packages, link, withDependencies } = packAll();
const node = (cwd, args, env) => runProgram(process.execPath, cwd, args, { env });

test.each([...packages.keys()])("%s passes publint, and its types resolve", async (name) => {
  const { tarball, directory } = packages.get(name);
  const bytes = new Uint8Array(readFileSync(tarball));
  expect(
    (await publint({ pack: { tarball: bytes.buffer }, strict: true, level: "warning" })).messages,
  ).toEqual([]);
  expect(readdirSync(directory)).toEqual(expect.arrayContaining(["LICENSE", "README.md"]));
  const { problems = [] } = await checkPackage(createPackageFromTarballData(bytes));
  // The packages are ES modules only, which is the profile `esm-only` of attw.
  expect(
    problems.filter(({ resolutionKind }) => resolutionKind !== "node10" && resolutionKind !== "node16-cjs"),
  ).toEqual([]);
});

test("the command depends on exactly what its bundle loads, and the umbrella on neither pg nor fast-check", () => {
  const { directory, needs } = packages.get("@packwire/cli");
  const loaded = readdirSync(`${directory}/dist`)
    .filter((file) => file.endsWith(".js"))
    .flatMap(
      (file) =>
        readFileSync(`${directory}/dist/${file}`, "utf8").match(
          /(?<=\brequire\(["`])(?!node:|url\b)(?:@[^/]+\/)?\w[\w-]*/g,
        ) ?? [],
    );
  // ssh2 is loaded in a way that bundlers do not follow.
  expect(new Set([...loaded.filter((name) => !isBuiltin(name)), "ssh2"])).toEqual(new Set(needs));
  expect([...withDependencies("packwire")].filter((name) => /^(?:pg|fast-check|ssh2)$/.test(name))).toEqual([
    "ssh2",
  ]);
});

test("installed by npm from the tarballs, the command and the library clone, and SSH is not loaded for that", async () => {
  const url = (await serve()).url + ordinaryHistory();
  const directory = tempDir({
    "package.json": "{}",
    "main.mjs": `import { createRequire } from "node:module";
      import { clone } from "packwire";
      await (await clone(process.argv[2], "by-library")).close();
      const loaded = Object.keys(createRequire(import.meta.url).cache);
      console.log(["undici", "ssh2"].filter((name) => loaded.some((path) => path.includes(name))).join());`,
  });
  const tarballs = [...packages.values()].map(({ tarball }) => tarball);
  const flags = ["--prefer-offline", "--ignore-scripts", "--omit=optional", "--no-audit", "--no-fund"];
  expect(
    await runProgram("npm", directory, ["install", ...flags, ...tarballs], { env: USER_ENVIRONMENT }),
  ).toMatchObject({ status: 0 });
  expect(await node(directory, ["main.mjs", url])).toMatchObject({ stdout: "undici\n", stderr: "" });
  await runProgram(`${directory}/node_modules/.bin/packwire`, directory, ["clone", url, "by-command"]);
  const env = { PATH: `${directory}/node_modules/.bin:${process.env.PATH}` };
  git(directory, ["clone", "-q", `packwire::${directory}/by-command`, "by-helper"], { env });
  for (const name of ["by-library", "by-command", "by-helper"])
    expect(git(`${directory}/${name}`, ["rev-parse", "HEAD"])).toBe(
      git(ordinaryHistory(), ["rev-parse", "HEAD"]),
    );
}, 180_000);

describe("the examples", () => {
  const postgres = usePostgres();
  // A package's own have only that package. The manual's have all.
  const pages = [
    ...[
      "README.md",
      ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
    ].map((path) => [path, new Set([...packages.keys(), "pg"])]),
    ...[...packages.keys()].map((name) => [
      `packages/${name.split("/").at(-1)}/README.md`,
      withDependencies(name),
    ]),
  ];
  const examples = pages.flatMap(([path, installed]) =>
    Array.from(readFileSync(path, "utf8").matchAll(/```js\n(.*?)```/gs), ([, code], index) => ({
      path: `${path}#${index + 1}`,
      code,
      installed,
    })),
  );

  test("are in every library's README", () => {
    expect(
      pages
        .filter(
          ([page]) => page.startsWith("packages/") && !examples.some(({ path }) => path === `${page}#1`),
        )
        .map(([page]) => page),
    ).toEqual(["packages/cli/README.md"]);
  });

  test("compile against the published types", async () => {
    const compilerOptions = {
      module: "nodenext",
      target: "es2023",
      types: ["node"],
      checkJs: true,
      noEmit: true,
      strict: false,
    };
    // A `ts` example is one that cannot run here, such as one for a browser.
    const typed = pages.flatMap(([path]) =>
      Array.from(
        readFileSync(path, "utf8").matchAll(/```(?:ts|typescript)\n(.*?)```/gs),
        ([, code], index) => [`${path.replace(/\W/g, "-")}-${index + 1}.mts`, code],
      ),
    );
    const directory = tempDir({
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      ...Object.fromEntries(examples.map(({ path, code }) => [`${path.replace(/\W/g, "-")}.mjs`, code])),
      ...Object.fromEntries(typed),
    });
    link(directory, [...packages.keys(), "@types/node", "@types/pg", "pg", "fast-check"]);
    expect(await runProgram(resolve("node_modules/.bin/tsc"), directory, [])).toMatchObject({
      stdout: "",
      status: 0,
    });
  });

  // Each runs beside a clone called `project` and a pack called `sample`. A comment after a `console.log` is what it prints.
  test.for(examples)("$path runs", async ({ code, installed }, { skip }) => {
    const needsPostgres = code.includes("DATABASE_URL");
    skip(needsPostgres && !hasPostgres);
    const url = (await serve()).url + openHandedCopy();
    const { pack, idx } = packMadeByGit("sha1");
    const directory = tempDir({
      "example.mjs": code.replaceAll("https://example.com/project.git", url),
      "sample.pack": pack,
      "sample.idx": idx,
    });
    link(directory, [...installed, ...(code.includes("openSqliteBackend") ? ["better-sqlite3"] : [])]);
    git(directory, ["clone", "-q", ordinaryHistory(), "project"]);
    const { status, stdout, stderr } = await node(
      directory,
      ["example.mjs"],
      needsPostgres && { DATABASE_URL: (await postgres.createDatabase()).url },
    );
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout).not.toBe("");
    for (const [, printed] of code.matchAll(/console\.log.*; \/\/ (.*)/g)) expect(stdout).toContain(printed);
  });

  test("include a demo that clones", async () => {
    expect((await node(".", ["examples/clone.js"], { TMPDIR: tempDir() })).stdout).toContain(
      "refs/remotes/origin/main",
    );
  });
});

test.each([
  ["the committed API is the built one", "scripts/api.js", "--check"],
  ["the browser bundles are within their budgets", "scripts/size.js"],
])("%s", async (_, ...args) => {
  const { status, stdout, stderr } = await node(".", args);
  expect(status, stdout + stderr).toBe(0);
});
