import { createHash } from "node:crypto";
import { encodeText } from "@packwire/bytes";
import { quotePath } from "@packwire/object";
import { git, gitInit } from "./git.ts";

export const numbered = (word, count = 20) =>
  Array.from({ length: count }, (_, line) => `${word} ${line}\n`).join("");

/** Binary, and too varied to be compressed. */
const noise = (seed) =>
  Buffer.concat([Buffer.of(0), createHash("shake256", { outputLength: 600 }).update(seed).digest()]);

/** The steps of `patchHistory`: a message, and by path the content, a mode with content, or null. */
function stepsFor(hash) {
  const commit = (digit) => digit.repeat(hash === "sha1" ? 40 : 64);
  return [
    [
      "Start",
      {
        a: numbered("a"),
        b: numbered("b"),
        "d/c": numbered("c"),
        "d/e": numbered("e"),
        crlf: "1\r\n2\r\n",
        empty: "",
      },
    ],
    [
      "Edit\n\nFrom here on, a body.\n\nAcked-by: B <b@example.com>",
      { a: numbered("a").replace("a 9", "nine").trimEnd(), crlf: "1\r\nII\r\n" },
    ],
    [
      "Move, and copy what stays",
      { b: null, "d/moved": `${numbered("b")}more\n`, copy: `${numbered("c")}more\n` },
    ],
    [
      "Ändere die Namen, mit einem Betreff, der für eine Zeile viel zu lang ist",
      { "x y": "1\n", 'é"\t': "2\n", "\udce9": "\udcff\n", empty: null },
    ],
    [
      "Add a binary file\nand a link",
      { bin: noise("1"), link: [120000, "a"], a: [100755, numbered("a")], sub: [160000, commit("1")] },
    ],
    [
      "Change types",
      {
        bin: noise("2"),
        link: "a file\n",
        d: [120000, "elsewhere"],
        copy: null,
        "copy/in": "1\n",
        sub: [160000, commit("2")],
      },
    ],
    ["Patch a binary file", { bin: Buffer.concat([noise("2"), noise("3").subarray(0, 9)]), sub: null }],
  ];
}

/** A repository whose `main` has every kind of change that a patch can carry. Nothing is checked out. */
export function patchHistory(hash) {
  const path = gitInit(hash);
  const data = (content) => {
    const bytes = typeof content === "string" ? encodeText(content) : content;
    return [`data ${bytes.length}\n`, bytes, "\n"];
  };
  const script = stepsFor(hash).flatMap(([message, files], step) => [
    `commit refs/heads/main\nauthor ${step % 2 ? "Zoë" : "A. U. Thor"} <a@example.com> ${1700000000 + step} +0530\n`,
    `committer C <c@example.com> ${1700000000 + step} +0000\n`,
    ...data(`${message}\n`),
    ...Object.entries(files).flatMap(([name, file]) => {
      const [mode, content] = Array.isArray(file) ? file : [100644, file];
      if (file === null) return `D ${quotePath(name)}\n`;
      return mode === 160000
        ? `M ${mode} ${content} ${name}\n`
        : [`M ${mode} inline ${quotePath(name)}\n`, ...data(content)];
    }),
  ]);
  const input = Buffer.concat(script.map((part) => (typeof part === "string" ? encodeText(part) : part)));
  git(path, ["fast-import", "--quiet"], { input });
  return path;
}

/** A patch that creates a file of one line. */
export const creation = (path, mode = 100644) =>
  `diff --git a/${path} b/${path}\nnew file mode ${mode}\n--- /dev/null\n+++ b/${path}\n@@ -0,0 +1 @@\n+new\n`;
