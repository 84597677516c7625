import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { collectBytes, decodeText, encodeText } from "@packwire/bytes";
import { archive } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { opened, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitBytes, gitInit, gitSince } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const long = (length, letter = "n") => letter.repeat(length);

const ATTRIBUTES = `ignored/ export-ignore
*.o export-ignore
/top export-ignore
left-out/ export-ignore
d/inside/** export-ignore
file-not-directory/ export-ignore
subst* export-subst
*.crlf eol=crlf
*.c ident
*.16 working-tree-encoding=UTF-16LE
*.dat -diff
*.up filter=upper
`;

const FILES = {
  ".gitattributes": ATTRIBUTES,
  ".mailmap": "Mapped <m@example.com> <t@example.com>\n",
  "a.c": "$Id$\n",
  "a.crlf": "one\ntwo\n",
  "a.16": "é\n",
  "a.dat": "text\n",
  "a.up": "shout\n",
  "b\udcff": "\0\x01",
  "d/.gitattributes": "kept.o -export-ignore\nhere export-ignore\n",
  "d/e/f": "f\n",
  "d/here/g": "g\n",
  "d/inside/j/k": "k\n",
  "d/kept.o": "",
  "d/top": "top\n",
  empty: "",
  "file-not-directory": "kept\n",
  "ignored/h": "h\n",
  large: "0123456789\n".repeat(100_000),
  "only-ignored/i.o": "i\n",
  subst: "$Format:%H %h %T %p %aN %ad %cI %s%n%d %N %S %%N$ $Format:$ \udcfe $Format:%x41\n%G?$ $Format:open",
  "subst.crlf": "$Format:%B$\n",
  "subst.tag":
    "$Format:%%(describe) %(describe:tags,abbrev=9,match=v[0-9]*) %(describe)$ $Format:%(describe)$",
  top: "top\n",
  é: "é\n".repeat(50),
  ...Object.fromEntries([100, 101, 989, 990, 991].map((length) => [long(length), "x"])),
  ...Object.fromEntries([153, 154, 155, 156].map((length) => [`${long(length, "d")}/${long(100)}`, "x"])),
  [`${long(99, "e")}/${long(99, "f")}/${long(101)}`]: "x",
};

const made = new Map();

/** A bare repository whose tag `v1` has every kind of entry. */
function sample(hash) {
  if (made.has(hash)) return made.get(hash);
  const path = gitInit(hash, "--bare");
  const inline = (mode, name, text) => `M ${mode} inline ${name}\ndata ${encodeText(text).length}\n${text}\n`;
  const commit = (time) =>
    `commit refs/heads/main\ncommitter T <t@example.com> ${time} +0530\ndata 9\none\n\ntwo\n`;
  const other = "1".repeat(hash === "sha1" ? 40 : 64);
  const script = [
    commit(1600000000),
    commit(1700000001),
    ...Object.entries(FILES).map(([name, text]) => inline(644, name, text)),
    inline(755, "run", "#!/bin/sh\n"),
    ...[1, 100, 101].map((length) => inline(120000, `link${length}.crlf`, long(length))),
    `M 160000 ${other} module\nM 160000 ${other} left-out\n`,
    "tag v1\nfrom refs/heads/main\ntagger T <t@example.com> 1700000009 +0000\ndata 0\n",
    "reset refs/pull/1/head\nfrom refs/heads/main\n",
    `${commit(2 ** 36 + 1).replace("main", "late")}${inline(644, "a", "a")}`,
  ];
  git(path, ["fast-import", "--quiet"], { input: script.join("") });
  return made.set(hash, path).get(hash);
}

async function ours(path, revision, options, settings = {}) {
  const env = {
    GIT_CONFIG_PARAMETERS: Object.entries(settings)
      .map(([key, value]) => `'${key}=${value}'`)
      .join(" "),
  };
  return collectBytes(archive((await opened(path, { env })).store, revision, options));
}

function theirs(path, args, settings = {}) {
  return gitBytes(path, [
    ...Object.entries(settings).flatMap((pair) => ["-c", pair.join("=")]),
    "archive",
    ...args,
  ]);
}

/** Comparing arrays of this size element by element is slow. */
function expectSame(actual, expected) {
  const at = actual.findIndex((byte, index) => byte !== expected[index]);
  const around = (bytes) =>
    at < 0 ? bytes.length : decodeText(bytes.subarray(Math.max(at - 200, 0), at + 200));
  expect(around(actual)).toBe(around(expected));
}

/** What Info-ZIP makes of a zip: the comment, each entry's mode, size, kind, time and name, and all the content. */
function unzipped(bytes) {
  const file = `${tempDir()}/a.zip`;
  writeFileSync(file, bytes);
  const run = (...args) => execFileSync("unzip", [...args, file], { encoding: "latin1", maxBuffer: 2 ** 30 });
  const entries = run("-Z", "-T").replace(/^(?:Archive|Zip file|\d+ files).*|(?<= [tb])[xXl] \w+/gm, "");
  return { comment: run("-qz"), entries, content: run("-p") };
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test.each([
    [["v1"], {}],
    [["late"], {}],
    [["--prefix=p//", "main"], { prefix: "p//" }],
    [["--prefix=p-", "main~"], { prefix: "p-" }],
    [[`--prefix=${long(160)}/`, "main"], { prefix: `${long(160)}/` }],
    [["main", "d/e", "module/", "*.c"], { paths: ["d/e", "module/", "*.c"] }],
    [["main", "*ule", "ignored/h", "only-ignored"], { paths: ["*ule", "ignored/h", "only-ignored"] }],
    [["main", ":!d", ":!large"], { paths: [":!d", ":!large"] }],
    [[`--add-virtual-file=${long(120)}:x`, "main"], { extraFiles: [{ path: long(120), content: "x" }] }],
    [["main"], {}, { "tar.umask": "0027", "core.autocrlf": "true", "core.abbrev": "9" }],
    [["main"], {}, { "tar.umask": "user", "core.autocrlf": "true", "core.bigFileThreshold": "7" }],
  ])("the tar is that of git archive %j", async (args, options, settings = {}) => {
    const revision = args.find((argument) => !argument.startsWith("-"));
    expectSame(await ours(sample(hash), revision, options, settings), theirs(sample(hash), args, settings));
  });

  test.runIf(gitSince("2.41")).each(["main", "main^{tree}", "main:d"])(
    "so is that of %s at a time",
    async (revision) => {
      const actual = await ours(sample(hash), revision, { mtime: new Date("2002-02-02T02:02:02Z") });
      expectSame(actual, theirs(sample(hash), ["--mtime=2002-02-02T02:02:02Z", revision]));
    },
  );

  test.each([undefined, 0, 9])("a tar.gz and a zip unpack to what git's do, at level %s", async (level) => {
    const path = sample(hash);
    expectSame(gunzipSync(await ours(path, "v1", { format: "tar.gz", level })), theirs(path, ["v1"]));
    const zip = await ours(path, "v1", { format: "zip", level, prefix: "p/" });
    expect(unzipped(zip)).toEqual(unzipped(theirs(path, ["--format=zip", "--prefix=p/", "v1"])));
    expect(zip.length > FILES.large.length).toBe(level === 0);
  });
});

describe("filters", () => {
  const settings = { "filter.upper.smudge": "tr a-z A-Z" };

  test("one that is given is applied as git applies it", async () => {
    const prepared = [];
    const upper = {
      prepare: async (blobs) => void prepared.push(...blobs),
      smudge: async (content) => encodeText(decodeText(await collectBytes(content)).toUpperCase()),
    };
    const path = sample("sha1");
    expectSame(await ours(path, "v1", { filters: { upper } }, settings), theirs(path, ["v1"], settings));
    expect(prepared).toEqual([git(path, ["rev-parse", "v1:a.up"])]);
  });

  test("one that is configured and not given is refused", async () => {
    await expectFailure(ours(sample("sha1"), "v1", {}, settings), "unsupported", /filter\.upper\.smudge/);
  });

  test("a large result is streamed, and has to be the same twice", async () => {
    const piece = new Uint8Array(2 ** 20);
    const withSizes = (...sizes) => ({
      paths: "a.up",
      filters: { upper: { smudge: () => Array(sizes.shift()).fill(piece) } },
    });
    const tar = await ours(sample("sha1"), "v1", withSizes(33, 33));
    expect(execFileSync("tar", ["tv"], { input: tar }).toString()).toContain(` ${33 * 2 ** 20} `);
    await expectFailure(ours(sample("sha1"), "v1", withSizes(33, 34)), "io", /two different results/);
  });
});

test.each([
  ["nonesuch", {}, "unknown-revision", /nonesuch/],
  ["main:top", {}, "wrong-type", /blob/],
  ["main", { format: "tgz", paths: ["d", "nonesuch"] }, "not-found", /nonesuch/],
  ["main", { format: "rar" }, "invalid-argument", /rar/],
  ["main", { level: 1 }, "invalid-argument", /level/],
  ["main", { format: "zip", level: 10 }, "invalid-argument", /level/],
  ["main", { mtime: new Date(Number.NaN) }, "invalid-argument", /mtime/],
  ["main", { format: "tgz", prefix: "a\0" }, "invalid-argument", /NUL/],
  ["main", { format: "zip", prefix: long(2 ** 16) }, "unsupported", /too long/],
  ["main", { maxPaths: 3 }, "limit-exceeded", /maxPaths/],
  ["main", { format: "zip", maxZipListSize: 500 }, "limit-exceeded", /maxZipListSize/],
  ["main", { maxSize: 500 }, "limit-exceeded", /maxSize/],
  ["main", { paths: "subst", maxObjectSize: 100 }, "limit-exceeded", /maxObjectSize/],
  ["main", { signal: AbortSignal.abort() }, "aborted", /aborted/],
])("%s fails before the first byte (%#)", async (revision, options, code, message) => {
  const { store } = await opened(sample("sha1"));
  await expectFailure(archive(store, revision, options)[Symbol.asyncIterator]().next(), code, message);
});

test("a format's command is not run", async () => {
  const settings = { "tar.tgz.command": "gzip -cn" };
  await expectFailure(
    ours(sample("sha1"), "v1", { format: "tgz" }, settings),
    "unsupported",
    /tar\.tgz\.command/,
  );
});

test("the attributes are the tree's and info/attributes, not the work tree's", async () => {
  const path = workTreeWith({ ".gitattributes": "a export-ignore\n", a: "a", b: "b", c: "c" });
  writeFileSync(`${path}/.gitattributes`, "b export-ignore\n");
  writeFiles(path, { ".git/info/attributes": "c export-ignore\n" });
  const tar = await ours(path, "HEAD");
  expectSame(tar, theirs(path, ["HEAD"]));
  expect(execFileSync("tar", ["t"], { input: tar }).toString()).toBe(".gitattributes\nb\n");
});

test("an endless format is refused", async () => {
  const path = workTreeWith({ ".gitattributes": "a export-subst\n", a: `$Format:${long(2049, "%(")}$` });
  await expectFailure(ours(path, "HEAD"), "limit-exceeded", /4096/);
});
