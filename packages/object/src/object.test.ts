import { readFileSync, writeFileSync } from "node:fs";
import { decodeText, encodeText } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { anyCommit, anyDamage, anyTag, anyText, anyTree } from "@packwire/testkit";
import { describe, expect, test } from "vitest";
import { git, gitBytes, gitInit, gitLines, objectsOf, writeObject } from "../../../test/support/git.ts";
import { oddHistory, ordinaryHistory, WHO } from "../../../test/support/histories.ts";
import { expectBytes, expectFailure, forAll, valueOrGitError } from "../../../test/support/properties.ts";
import {
  buildTree,
  checkObject,
  decodeCommit,
  decodeObject,
  decodeTag,
  decodeTree,
  encodeCommit,
  encodeObject,
  encodeTag,
  encodeTree,
  extractSignature,
  FileMode,
  findTreeEntry,
  forEachLink,
  formatIdentity,
  formatZone,
  parseIdentity,
  quotePath,
  unquotePath,
  zoneOffset,
} from "./index.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  const contentOf = (revision, type = "commit") => gitBytes(oddHistory(hash), ["cat-file", type, revision]);

  test("commits round-trip", () =>
    forAll(anyCommit(hash), (commit) => expect(decodeCommit(encodeCommit(commit), hash)).toEqual(commit)));

  test("tags round-trip", () =>
    forAll(anyTag(hash), (tag) => expect(decodeTag(encodeTag(tag), hash)).toEqual(tag)));

  test("trees round-trip, and each entry is found", () =>
    forAll(anyTree(hash), (tree) => {
      expect(decodeTree(encodeTree(tree), hash)).toEqual(tree);
      expect(tree.map(({ name }) => findTreeEntry(tree, name))).toEqual(tree);
      expect(findTreeEntry(tree, "absent")).toBeUndefined();
    }));

  test("a built tree is the one that git builds", () => {
    const repository = gitInit(hash);
    const [blob, empty] = [writeObject(repository, "blob", ""), writeObject(repository, "tree", "")];
    const entries = ["config0", "\u{1f331}", "config", "\uff5e", "\udcff", "config.txt"].map((name) =>
      name === "config" ? { mode: FileMode.tree, name, id: empty } : { mode: FileMode.file, name, id: blob },
    );
    const input = entries
      .map(({ mode, name, id }) => `${mode.toString(8)} ${id === blob ? "blob" : "tree"} ${id}\t${name}\0`)
      .join("");
    expectBytes(
      encodeTree(buildTree(entries)),
      gitBytes(repository, ["cat-file", "tree", git(repository, ["mktree", "-z"], { input })]),
    );
  });

  test("every object of git's encodes to the bytes that it came from", () => {
    for (const object of [...objectsOf(oddHistory(hash)), ...objectsOf(ordinaryHistory(hash))]) {
      expectBytes(encodeObject(decodeObject(object, hash)).content, object.content);
    }
  });

  test("a commit's fields and links are git's", () => {
    const content = contentOf("main");
    const { tree, parents, author, headers } = decodeCommit(content, hash);
    const expected = gitLines(oddHistory(hash), ["rev-parse", "main^{tree}", "main^@"]);
    expect([tree, ...parents]).toEqual(expected);
    expect(author).toEqual({ name: "Tester", email: "tester@example.com", time: 1650000000, zone: "+0000" });
    expect(headers[1]).toEqual({ name: "change-id", value: "kxqv" });
    const links = [];
    forEachLink({ type: "commit", content }, hash, (_, bytes, offset) =>
      links.push(Buffer.from(bytes).toString("hex", offset, offset + tree.length / 2)),
    );
    expect(links).toEqual(expected);
  });

  test("a changed field wins over the original text", () => {
    const commit = decodeCommit(contentOf("main^3"), hash);
    expect(decodeText(encodeCommit({ ...commit, message: "new\n" }))).toMatch(
      /author Two {2}Spaces {2}<t.*\n\nnew\n$/s,
    );
  });

  test.each([
    ["commit", "main"],
    ["tree", "main^{tree}"],
    ["tag", "twice"],
  ])("a damaged %s is an error, or still round-trips", (type, revision) =>
    forAll(anyDamage(contentOf(revision, type)), async (content) => {
      const problems = checkObject({ type, content }, hash);
      const decoded = await valueOrGitError(() => decodeObject({ type, content }, hash));
      if (decoded) expectBytes(encodeObject(decoded).content, content);
      else expect(problems).not.toEqual([]);
    }),
  );

  test.each(["commit", "tag"])("a signed %s gives the payload that git had signed", (type) => {
    const repository = gitInit(hash);
    const signature = "-----BEGIN PGP SIGNATURE-----\n\nc2ln\n-----END PGP SIGNATURE-----\n";
    writeFileSync(
      `${repository}/sign`,
      `#!/bin/sh\ncat >payload\nprintf '\\n[GNUPG:] SIG_CREATED \\n' >&2\nprintf %s '${signature}'`,
      { mode: 0o755 },
    );
    const signing = (...args) => git(repository, ["-c", `gpg.program=${repository}/sign`, ...args]);
    signing("commit", "-S", "--allow-empty", "-m", "signed");
    if (type === "tag") signing("tag", "-s", "-m", "signed", "v1");
    const content = gitBytes(repository, ["cat-file", type, type === "tag" ? "v1" : "HEAD"]);
    expect(extractSignature({ type, content }, hash)).toEqual({
      signature,
      payload: new Uint8Array(readFileSync(`${repository}/payload`)),
    });
  });
});

test("text cannot run over into another field", async () => {
  await expectFailure(
    () => formatIdentity({ ...parseIdentity(WHO), name: "a\nparent x" }),
    "invalid-argument",
  );
  const entry = { mode: FileMode.file, name: "a", id: "1".repeat(40) };
  await expectFailure(() => buildTree([{ ...entry, name: ".GIT" }]), "unsafe-path");
  await expectFailure(
    () => buildTree([entry, { ...entry, name: "a.b" }, { ...entry, mode: FileMode.tree }]),
    "invalid-argument",
    /twice/,
  );
  expect(
    extractSignature({ type: "commit", content: encodeText("tree x\n\ngpgsig y\n") }, "sha1"),
  ).toBeUndefined();
});

test("zones", () => {
  expect(["-0945", "+0530", "-0000"].map(zoneOffset)).toEqual([-585, 330, 0]);
  expect([-585, 330, 0].map(formatZone)).toEqual(["-0945", "+0530", "+0000"]);
});

test("quoted paths round-trip", () =>
  forAll(anyText(), (path) => expect(unquotePath(quotePath(`\t${path}`))).toBe(`\t${path}`)));
