import { decodeText } from "@packwire/bytes";
import { MemoryFileSystem, writeNewFile } from "@packwire/fs";
import { formatGitoid } from "@packwire/oid";
import { expect, test } from "vitest";
import { artifactId, embedInFile, embedManifestId, manifestInputOf, readManifestId } from "../index.ts";

const [first, second] = await Promise.all(["1", "2"].map((content) => artifactId(content)));
const [ONE, TWO] = [first, second].map((id) => formatGitoid(id));
const label = (uri) => `OmniBOR-Input-Manifests: [ ${uri} ]`;

test.each([
  ["a\n", "//", `a\n\n// ${label(ONE)}\n`],
  ["a", "#", `a\n\n# ${label(ONE)}\n`],
  ["a\r\n\udcff\r\n\r\n", "/* */", `a\r\n\udcff\r\n\r\n/* ${label(ONE)} */\r\n`],
  ["", "<!-- -->", `\n<!-- ${label(ONE)} -->\n`],
])("%j gets a blank line and a comment, once", async (text, comment, expected) => {
  const embedded = embedManifestId(embedManifestId(text, second, comment), ONE, comment);
  expect(decodeText(embedded)).toBe(expected);
  expect(await manifestInputOf(embedded)).toEqual({ artifact: await artifactId(embedded), manifest: first });
});

test.each([
  [`# ${label(ONE)}\na\n// OmniBOR-Input-Manifest: [${TWO}]\nb\n`, second],
  [`\ufeff/*OmniBOR-Input-Manifest-ID:[ gitoid:blob:sha1:${"a".repeat(40)} ,  ${ONE} ]*/`, first],
  [`${"a".repeat(2 ** 18 - 30)}\n# ${label(ONE)}\r\n`, first],
  [`${"a".repeat(2 ** 18)}# ${label(ONE)}\n`, undefined],
  [`print("# ${label(ONE)}")\n"${label(ONE)}"\n`, undefined],
  [`# ${label(ONE)}\n# ${label(`${TWO}0`)}\n`, undefined],
])("the last comment line counts (%#)", async (text, expected) =>
  expect(await readManifestId(text)).toEqual(expected),
);

test("a file keeps its mode, and one that cannot take a comment is left alone", async () => {
  const fs = new MemoryFileSystem();
  const files = { "/run": "#!/bin/sh\n", "/a.C": "int a;\n", "/a.json": "{}", "/b.py": "\0" };
  for (const [path, text] of Object.entries(files))
    await writeNewFile(fs, path, new TextEncoder().encode(text), { permissions: 0o755 });
  await Promise.all(["/run", "/a.C"].map((path) => embedInFile(fs, path, first)));
  await expect(embedInFile(fs, "/a.json", first)).rejects.toThrow("--comment");
  await expect(embedInFile(fs, "/b.py", first)).rejects.toThrow("only in text");
  await expect(embedInFile(fs, "/a.C", first, { comment: "#\n#" })).rejects.toThrow("not the mark");
  expect(
    await Promise.all(Object.keys(files).map(async (path) => decodeText(await fs.readFile(path)))),
  ).toEqual([`#!/bin/sh\n\n# ${label(ONE)}\n`, `int a;\n\n// ${label(ONE)}\n`, "{}", "\0"]);
  expect((await fs.stat("/run")).permissions).toBe(0o755);
});
