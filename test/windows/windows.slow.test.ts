import { cpSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { expectSound, workTreeWith } from "../support/commits.ts";
import { hasWindows, useWindows } from "./wine.ts";

describe.skipIf(!hasWindows)("Node for Windows", () => {
  const windows = useWindows();
  let results = {};
  beforeAll(() => {
    cpSync(workTreeWith({ "d/f": "1\n", Readme: "2\n" }), `${windows.here}/source`, { recursive: true });
    results = windows.run("cases.js");
  }, 300_000);

  test.each(
    Object.entries({
      addresses: [true, true, true, true, true],
      longPaths: [],
      settings: [
        "system credential.helper",
        "global user.name",
        "global user.email",
        "global include.path",
        "global more.read",
      ],
      typedPaths: ["", "d/a\nd/b\nd/c"],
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
      discovery: [true, "not-a-repository"],
    }),
  )("%s", (name, expected) => {
    expect(results[name]).toEqual(expected);
  });

  test("git finds sound what was written there", () => {
    for (const path of ["collected", "filtered", "hosted/moved.git"]) expectSound(`${windows.here}/${path}`);
  });
});
