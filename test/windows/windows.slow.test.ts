import { cpSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, expectSound, workTreeWith } from "../support/commits.ts";
import { git } from "../support/git.ts";
import { writeFiles } from "../support/temp.ts";
import { hasWindows, MSYS, useWindows } from "./wine.ts";

describe.skipIf(!hasWindows)("Node for Windows", () => {
  const windows = useWindows();
  let results = {};
  beforeAll(() => {
    cpSync(workTreeWith({ "d/f": "1\n", Readme: "2\n" }), `${windows.here}/source`, { recursive: true });
    const awkward = workTreeWith({ A: "1", a: "2", Readme: "3" });
    git(awkward, ["switch", "-qc", "renamed"]);
    commitFiles(awkward, { A: null, Readme: null, README: "3" });
    git(awkward, ["switch", "-qc", "device"]);
    commitFiles(awkward, { "nul.txt": "" });
    git(awkward, ["switch", "-q", "main"]);
    cpSync(`${awkward}/.git`, `${windows.here}/awkward`, { recursive: true });
    results = windows.run("cases.js");
  }, 300_000);

  test.each(
    Object.entries({
      addresses: [true, true, true, true, true],
      shares: [true, "A  d/g", "not-a-repository"],
      longPaths: [],
      settings: [
        "system credential.helper",
        "global user.name",
        "global user.email",
        "global include.path",
        "global more.read",
      ],
      typedPaths: ["", "d/a\nd/b\nd/c"],
      treePaths: ["f", "", "d/f", "d/f", "io"],
      hooks: {
        refused: "1: no",
        withoutShell: expect.stringMatching(/^128: .*needs 'sh'/),
        passed: "Profile: hooked",
      },
      filters: "QUIETa & b.txt",
      readOnlyFiles: ["new", 1],
      host: {
        refusals: ["not-found", "invalid-argument", "invalid-argument"],
        pushed: true,
        names: ["moved"],
      },
      spellings: ["M  Readme", "A  d/g"],
      collisions: {
        warnings: ["'a' collides with 'A'"],
        names: [".git", "README", "a"],
        device: "unsafe-path",
      },
      refSpellings: {
        fetched: ["rejected", "rejected", "new", "new"],
        deleted: "not-found",
        names: ["Team/a", "main", "team/b"],
      },
      discovery: [true, "not-a-repository"],
    }),
  )("%s", (name, expected) => {
    expect(results[name]).toEqual(expected);
  });

  test.skipIf(process.platform === "win32")(
    "Git for Windows' settings and shell are found off the PATH",
    () => {
      const root = `${windows.here}/Program Files/Git`;
      const settings = "[core]\nautocrlf = true\nfscache = true\n[user]\nname = A\nemail = a@example.com\n";
      writeFiles(root, { "cmd/git.exe": "", "etc/gitconfig": settings, "tmp/.keep": "" });
      cpSync(MSYS, `${root}/usr`, { recursive: true });
      expect(windows.run("shell-cases.js")).toEqual({
        file: "1\r\n",
        pushed: expect.stringContaining("remote: [refs/heads/x{a,b}'c] of 3"),
        committed: expect.stringContaining("] a \\ b"),
      });
    },
  );

  test("git finds sound what was written there", () => {
    for (const path of ["collected", "filtered", "refs", "hosted/moved.git"])
      expectSound(`${windows.here}/${path}`);
  });
});
