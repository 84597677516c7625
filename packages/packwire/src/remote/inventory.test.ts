import { createHash } from "node:crypto";
import { symlinkSync } from "node:fs";
import { Spec, Validation } from "@cyclonedx/cyclonedx-library";
import { hashAlgorithms } from "@packwire/oid";
import { toCycloneDx, toSpdx } from "@packwire/omnibor";
import { takeInventory } from "packwire";
import { describe, expect, test } from "vitest";
import { git, gitBytes, gitInit, packwire, runPackwire } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const LARGE = createHash("sha256").update("large").digest("hex");
const validator = new Validation.JsonStrictValidator(Spec.Version.v1dot6);

function commit(path, files) {
  writeFiles(path, files);
  git(path, ["add", "--ignore-removal", "."]);
  git(path, ["commit", "-qm", "change"]);
  return git(path, ["rev-parse", "HEAD"]);
}

/** A project with two submodules, a file in LFS, and an edited copy of a library's first release. */
function project(hash) {
  const library = gitInit(hash);
  const released = commit(library, { "src/a.c": "a 1\n", "src/b.c": "b 1\n", "src/c.c": "c 1\n" });
  git(library, ["tag", "v1"]);
  commit(library, { "src/a.c": "a 2\n" });
  git(library, ["remote", "add", "origin", "https://secret@github.com/them/library.git"]);

  const path = gitInit(hash);
  git(path, ["remote", "add", "origin", "https://me:secret@github.com/us/project.git"]);
  for (const name of ["deps/near", "unlisted"])
    git(path, ["update-index", "--add", "--cacheinfo", `160000,${released},${name}`]);
  symlinkSync("big.bin", `${path}/link`);
  const head = commit(path, {
    ".gitmodules": '[submodule "other name"]\npath = deps/near\nurl = ../near.git\n',
    "big.bin": `version https://git-lfs.github.com/spec/v1\noid sha256:${LARGE}\nsize 5\n`,
    "vendor/lib/a.c": "a 1\n",
    "vendor/lib/b.c": "edited\n",
    "vendor/lib/new.c": "ours\n",
  });
  return { path, head, library, released };
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a revision's documents have its submodules, large files and vendored code", async () => {
    const { path, head, library, released } = project(hash);
    writeFiles(path, { uncommitted: "" });
    const inventory = await takeInventory(`${path}#HEAD`, { origins: { "./vendor/lib/": library } });
    const [cyclone, spdx] = [toCycloneDx, toSpdx].map((format) => format(inventory, { name: "p" }));
    expect(await validator.validate(JSON.stringify(cyclone))).toBeNull();
    expect(JSON.stringify([inventory, cyclone, spdx])).not.toContain("secret");

    const upstream = `pkg:github/them/library@${released}#src`;
    expect(cyclone.metadata.component.purl).toBe(`pkg:github/us/project@${head}`);
    expect(cyclone.components).toMatchObject([
      { name: "near", version: released, purl: `pkg:github/us/near@${released}` },
      { name: "unlisted", purl: `pkg:generic/unlisted@${released}` },
      {
        name: "library",
        pedigree: {
          ancestors: [{ version: "v1", purl: upstream }],
          notes: expect.stringContaining(
            "1 same, 1 changed, 1 added, 1 missing.\nChanged: b.c\nAdded: new.c",
          ),
        },
        components: ["a.c", "b.c", "new.c"].map((name) => ({ name: `vendor/lib/${name}` })),
      },
      { name: ".gitmodules" },
      { name: "big.bin", hashes: [{ alg: "SHA-256", content: LARGE }] },
    ]);

    expect(spdx.packages).toMatchObject([
      {
        downloadLocation: `git+https://github.com/us/project.git@${head}`,
        packageVerificationCode: { packageVerificationCodeExcludedFiles: ["./big.bin"] },
      },
      { downloadLocation: `git+https://github.com/us/near.git@${released}`, filesAnalyzed: false },
      { downloadLocation: "NOASSERTION" },
      { packageFileName: "./vendor/lib", filesAnalyzed: true },
      { versionInfo: "v1", externalRefs: [{ referenceLocator: upstream }] },
      { name: "big.bin", checksums: [{ algorithm: "SHA256", checksumValue: LARGE }] },
    ]);
    const names = new Map(
      [...spdx.packages, ...spdx.files].map((item) => [item.SPDXID, item.fileName ?? item.packageFileName]),
    );
    expect(spdx.relationships.filter(({ relatedSpdxElement }) => !names.has(relatedSpdxElement))).toEqual([]);
    expect(
      spdx.relationships
        .filter(({ relatedSpdxElement }) => relatedSpdxElement === spdx.packages[4].SPDXID)
        .map(({ spdxElementId, relationshipType }) => `${names.get(spdxElementId)} ${relationshipType}`),
    ).toEqual([
      "./vendor/lib DESCENDANT_OF",
      "./vendor/lib/b.c FILE_MODIFIED",
      "./vendor/lib/new.c FILE_ADDED",
    ]);
  });
});

test("a directory, its archive and its commit, near or far, have the same inventory", async () => {
  const { path, library, released } = project("sha1");
  const { url } = await serve();
  const origins = { lib: url + library };
  const { files, vendored } = await takeInventory(`${path}/vendor`, { origins });
  expect([files.length, vendored[0].upstream.location]).toEqual([3, `git+${url}${library}@${released}#src`]);
  for (const source of [
    [gitBytes(path, ["archive", "--format=zip", "HEAD:vendor"])],
    `${path}//vendor#HEAD`,
    `${url}${path}//vendor`,
  ])
    expect(await takeInventory(source, { origins })).toMatchObject({ files, vendored });
  expect((await takeInventory(`${url}${path}//deps`)).submodules).toMatchObject([
    { path: "near", url: url + path.replace(/[^/]+$/, "near.git") },
  ]);
  await expectFailure(() => takeInventory(path, { origins: { gone: library } }), "not-found", /'gone'/);
  await expectFailure(
    () => takeInventory(tempDir({ "a/b": "b" }), { origins: { a: library } }),
    "not-found",
    /no commit/,
  );
});

test("the command takes a revision, a repository with one, or an archive", async () => {
  const { path, head, library } = project("sha1");
  const flags = ["--name=p", `--origin=vendor/lib=${library}`];
  const sbom = async (cwd, operands, input) =>
    JSON.parse(
      (await packwire(cwd, ["sbom", ...flags, ...operands], { input, env: { SOURCE_DATE_EPOCH: "0" } }))
        .stdout,
    );
  const [here, elsewhere, piped, mistyped, tree] = await Promise.all([
    sbom(`${path}/vendor`, ["HEAD"]),
    sbom(tempDir(), [path, head]),
    sbom(tempDir(), ["-"], gitBytes(path, ["archive", "--format=tgz", "HEAD"])),
    runPackwire(path, ["sbom", "nothing"]),
    runPackwire(path, ["sbom", "HEAD:vendor"], { env: { GIT_ALLOW_PROTOCOL: "file" } }),
  ]);
  expect(here.metadata.component.version).toBe(head);
  expect(tree.stderr).toContain("not a commit");
  expect(elsewhere).toEqual(here);
  expect(piped.components[0].pedigree).toEqual(here.components[2].pedigree);
  expect(mistyped).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("'nothing' is not a directory"),
  });
});
