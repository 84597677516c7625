import { readdirSync, readFileSync } from "node:fs";
import { concatBytes, encodeText } from "@packwire/bytes";
import { generateHistory } from "./generate.js";
import { git, gitBytes, gitInit, writeObject } from "./git.ts";
import { tempDir } from "./temp.ts";

const built = new Map();

/** Builds once for each hash. Take a `copyOf` the result before changing it. */
const cached =
  (build) =>
  (hash = "sha1") => {
    if (!built.has(build.name + hash)) built.set(build.name + hash, build(hash));
    return built.get(build.name + hash);
  };

/** A bare repository of 30 commits in one pack, with deltas. Its tags are `light`, `v10`, `v20` and `v30`. */
export const ordinaryHistory = cached(function ordinary(hash) {
  const path = gitInit(hash, "--bare");
  git(path, ["fast-import", "--quiet"], { input: generateHistory({ commits: 30, files: 12 }) });
  git(path, ["repack", "-adfq", "--no-write-bitmap-index"]);
  return path;
});

/** Stores a tree of `[mode, name, id]` entries in the order given. */
export function writeTree(repository, entries) {
  const parts = entries.flatMap(([mode, name, id]) => [
    encodeText(`${mode} ${name}\0`),
    Buffer.from(id, "hex"),
  ]);
  return writeObject(repository, "tree", concatBytes(parts));
}

export const WHO = "Tester <tester@example.com> 1650000000 +0000";

export function writeCommit(
  repository,
  tree,
  { parents = [], author = WHO, extra = "", message = "message\n" } = {},
) {
  const head = [
    `tree ${tree}`,
    ...parents.map((id) => `parent ${id}`),
    `author ${author}`,
    `committer ${WHO}`,
  ];
  return writeObject(repository, "commit", `${head.join("\n")}\n${extra}\n${message}`);
}

/** A bare repository whose `main` is one commit of the tree that `build(blob, tree)` lists the entries of. */
export function historyOfTree(build, hash = "sha1") {
  const path = gitInit(hash, "--bare");
  const entries = build(
    (content) => writeObject(path, "blob", content),
    (inner) => writeTree(path, inner),
  );
  git(path, ["update-ref", "refs/heads/main", writeCommit(path, writeTree(path, entries))]);
  return path;
}

/** A bare repository of loose objects in forms that old or foreign tools wrote, and that git accepts. */
export const oddHistory = cached(function odd(hash) {
  const path = gitInit(hash, "--bare");
  const blob = (content) => writeObject(path, "blob", content);
  const note = blob("note\n");
  const leaf = writeTree(path, [[100644, "leaf", note]]);
  const ancient = writeTree(path, [
    ["040000", "dir", leaf],
    [100664, "shared", note],
  ]);
  const files = writeTree(path, [
    [100644, " space ", note],
    [100644, "--flag", blob("")],
    [100644, "back\\slash", note],
    [100644, "bytes", blob(Uint8Array.of(0, 13, 10, 200, 255))],
    [120000, "dangling", blob("/no/such/place")],
    [100644, "lib.c", note],
    [
      40000,
      "lib",
      writeTree(path, [
        [40000, "deep", leaf],
        [100755, "tool", blob("#!/bin/sh\n")],
      ]),
    ],
    [100644, "lib0", note],
    [120000, "link", blob("lib")],
    [100644, "na\u00efve", note],
    [100644, "na\udcefve", note],
    [100644, 'tab\t"and"\nline', note],
    [160000, "vendor", "12".repeat(note.length / 2)],
    [100644, "\ufb01", note],
    [100644, "\u{1f331}", note],
  ]);
  const first = writeCommit(path, ancient);
  const sides = [
    {
      author: "Bj\udcf6rn <b@example.com> 1650000000 -0945",
      extra: "encoding latin1\n",
      message: "gr\udcf6n\n",
    },
    { author: " <> 1 -0000", message: "unterminated" },
    { author: "Two  Spaces  <t@example.com> 88888888888 +010203", message: "" },
  ].map((options) => writeCommit(path, leaf, { parents: [first], ...options }));
  const folded = (name, text) => `${name} ${text.replaceAll("\n", "\n ")}\n`;
  const extra = [
    folded("mergetag", `object ${sides[0]}\ntype commit\ntag merged\ntagger ${WHO}\n\nmerged`),
    "change-id kxqv\n",
    folded(
      hash === "sha1" ? "gpgsig" : "gpgsig-sha256",
      "-----BEGIN SSH SIGNATURE-----\n\nU1NI\n-----END SSH SIGNATURE-----",
    ),
  ].join("");
  const tag = (id, type, name, tagger = `tagger ${WHO}\n`) =>
    writeObject(path, "tag", `object ${id}\ntype ${type}\ntag ${name}\n${tagger}\ntagged\n`);
  const anonymous = tag(first, "commit", "anonymous", "");
  const refs = {
    "heads/main": writeCommit(path, files, { parents: sides, extra }),
    "heads/gr\u00fcn/x@y": sides[0],
    "heads/raw\udcff": sides[1],
    "notes/other": sides[2],
    "tags/anonymous": anonymous,
    "tags/twice": tag(anonymous, "tag", "twice"),
    "tags/blob": tag(note, "blob", "blob"),
    "tags/tree": leaf,
  };
  git(path, ["update-ref", "--stdin"], {
    input: Object.entries(refs)
      .map(([name, id]) => `create refs/${name} ${id}\n`)
      .join(""),
  });
  return path;
});

/** A pack of the ordinary history made by git, with the index files that git gives it. */
export function packMadeByGit(
  hash,
  { flags = ["--delta-base-offset"], indexFlags = [], from = ordinaryHistory(hash) } = {},
) {
  const pack = gitBytes(from, ["pack-objects", "-q", "--all", "--stdout", ...flags]);
  return { pack, ...indexedByGit(pack, hash, indexFlags) };
}

export function indexedByGit(pack, hash, flags = []) {
  const directory = tempDir({ "p.pack": pack });
  git(directory, ["index-pack", "--rev-index", `--object-format=${hash}`, ...flags, "p.pack"]);
  const read = (name) => new Uint8Array(readFileSync(`${directory}/${name}`));
  return { directory, idx: read("p.idx"), rev: read("p.rev") };
}

export const packFilesOf = (gitDir) => readdirSync(`${gitDir}/objects/pack`).sort();
