import { readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { git, gitInit, writeObject } from "../../../test/support/git.ts";
import { decodeDircache, encodeDircache } from "./index.ts";

test.each(hashAlgorithms)("resolved conflicts are written back byte for byte (%s)", (hash) => {
  const path = gitInit(hash);
  const [first, second] = ["1", "2"].map((text) => writeObject(path, "blob", text));
  const stages = [
    { path: "a", mode: 0o100644, id: first, stage: 1 },
    { path: "a", mode: 0o100755, id: second, stage: 3 },
    { path: "d/b", mode: 0o120000, id: second, stage: 2 },
  ];
  const resolved = ["a", "d/b"].map((name) => ({ path: name, mode: 0o100644, id: first, stage: 0 }));
  const input = [...stages, ...resolved].map(
    ({ path, mode, id, stage }) => `${mode.toString(8)} ${id} ${stage}\t${path}\n`,
  );
  git(path, ["update-index", "--index-info"], { input: input.join("") });
  const file = new Uint8Array(readFileSync(`${path}/.git/index`));
  const index = decodeDircache(file, hash);
  expect(index.resolveUndo).toEqual(stages);
  expect(encodeDircache(index, hash)).toEqual(file);
});
