import { encodeText, GitError, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import {
  digest,
  formatGitoid,
  formatSwhid,
  type HashAlgorithm,
  idFromBytes,
  type ObjectId,
} from "@packwire/oid";
import { listFiles } from "./files.ts";
import { type Identities, identifyFile, type Scheme } from "./identify.ts";

/** A file in a bill of materials. `sha1` and `sha256` are git's ids, and the sums are plain hashes. */
export interface DescribedFile extends Identities<Scheme> {
  /** From the directory that was described. */
  readonly path: string;
}

export interface SbomOptions {
  /** What the files make up. */
  name: string;
  /** Default: now. */
  created?: Date;
}

export async function describeFiles(
  fs: FileSystem,
  directory: string,
  options: { signal?: AbortSignal } = {},
): Promise<DescribedFile[]> {
  if ((await fs.stat(directory))?.kind !== "directory")
    throw new GitError("not-found", `${quote(directory)} is not a directory`);
  const files: DescribedFile[] = [];
  for await (const path of listFiles(fs, directory)) {
    const identities = await identifyFile(
      fs,
      path,
      ["sha1", "sha256", "omnibor", "sha1sum", "sha256sum"],
      options.signal,
    );
    files.push({ ...identities, path: path.slice(directory.length).replace(/^\//, "") });
  }
  return files;
}

/** JSON has to be Unicode, so a byte that is not UTF-8 is spelled `%NN`. */
const wellFormed = (path: string): string =>
  path.replace(/[\udc80-\udcff]/gu, (byte) => `%${(byte.charCodeAt(0) & 0xff).toString(16).toUpperCase()}`);
const timestamp = (date = new Date()): string => date.toISOString().replace(/\.\d+Z$/, "Z");
const blobUri = (hash: HashAlgorithm, id: ObjectId): string => formatGitoid({ type: "blob", hash, id });

/** The same files and time always give the same serial number. */
function uuidOf(files: readonly DescribedFile[], { name, created }: SbomOptions): string {
  const hex = idFromBytes(digest(encodeText(JSON.stringify([name, timestamp(created), files])), "sha256"));
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** A CycloneDX 1.6 document, for `JSON.stringify`. */
export function toCycloneDx(files: readonly DescribedFile[], options: SbomOptions): object {
  return {
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    serialNumber: `urn:uuid:${uuidOf(files, options)}`,
    version: 1,
    metadata: {
      timestamp: timestamp(options.created),
      tools: { components: [{ type: "application", name: "packwire" }] },
      component: { type: "application", name: wellFormed(options.name) },
    },
    components: files.map(({ path, sha1, omnibor, sha1sum, sha256sum }, index) => ({
      type: "file",
      "bom-ref": `file-${index + 1}`,
      name: wellFormed(path),
      hashes: [
        { alg: "SHA-1", content: sha1sum },
        { alg: "SHA-256", content: sha256sum },
      ],
      omniborId: [blobUri("sha256", omnibor)],
      swhid: [formatSwhid(blobUri("sha1", sha1))],
    })),
  };
}

/** An SPDX 2.3 document, for `JSON.stringify`. Only packages have external references there, so a file's ids are in its comment. */
export function toSpdx(files: readonly DescribedFile[], options: SbomOptions): object {
  const name = wellFormed(options.name);
  const sums = encodeText(
    files
      .map(({ sha1sum }) => sha1sum)
      .sort()
      .join(""),
  );
  const fileId = (index: number): string => `SPDXRef-File-${index + 1}`;
  return {
    spdxVersion: "SPDX-2.3",
    dataLicense: "CC0-1.0",
    SPDXID: "SPDXRef-DOCUMENT",
    name,
    documentNamespace: `urn:uuid:${uuidOf(files, options)}`,
    creationInfo: { created: timestamp(options.created), creators: ["Tool: packwire"] },
    packages: [
      {
        SPDXID: "SPDXRef-Package",
        name,
        downloadLocation: "NOASSERTION",
        filesAnalyzed: true,
        packageVerificationCode: { packageVerificationCodeValue: idFromBytes(digest(sums, "sha1")) },
      },
    ],
    files: files.map(({ path, sha1, omnibor, sha1sum, sha256sum }, index) => ({
      SPDXID: fileId(index),
      fileName: `./${wellFormed(path)}`,
      checksums: [
        { algorithm: "SHA1", checksumValue: sha1sum },
        { algorithm: "SHA256", checksumValue: sha256sum },
      ],
      comment: [blobUri("sha1", sha1), blobUri("sha256", omnibor), formatSwhid(blobUri("sha1", sha1))].join(
        " ",
      ),
    })),
    relationships: [
      {
        spdxElementId: "SPDXRef-DOCUMENT",
        relationshipType: "DESCRIBES",
        relatedSpdxElement: "SPDXRef-Package",
      },
      ...files.map((_, index) => ({
        spdxElementId: "SPDXRef-Package",
        relationshipType: "CONTAINS",
        relatedSpdxElement: fileId(index),
      })),
    ],
  };
}
