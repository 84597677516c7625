import { encodeText } from "@packwire/bytes";
import { digest, formatSwhid, idFromBytes } from "@packwire/oid";
import {
  asInventory,
  blobUri,
  differencesOf,
  prefixOf,
  type SbomOptions,
  timestamp,
  uuidOf,
  versionOf,
  wellFormed,
} from "./document.ts";
import type {
  DescribedFile,
  DescribedLargeFile,
  DescribedSubmodule,
  Inventory,
  PackageReference,
  VendoredDirectory,
} from "./inventory.ts";

const ROOT = "SPDXRef-Package";

const idOf = (kind: string, index: number): string => `SPDXRef-${kind}-${index + 1}`;
const fileName = (path: string): string => `./${wellFormed(path)}`;

function relationship(from: string, type: string, to: string): object {
  return { spdxElementId: from, relationshipType: type, relatedSpdxElement: to };
}

/** For a package whose files are listed: those whose paths start with `prefix`. */
function analysisFields({ files, largeFiles = [] }: Inventory, prefix: string): object {
  const isInside = ({ path }: { path: string }): boolean => path.startsWith(prefix);
  const sums = files.filter(isInside).map(({ sha1sum }) => sha1sum);
  const excluded = largeFiles.filter(isInside).map(({ path }) => fileName(path));
  return {
    filesAnalyzed: true,
    packageVerificationCode: {
      packageVerificationCodeValue: idFromBytes(digest(encodeText(sums.sort().join("")), "sha1")),
      ...(excluded.length > 0 && { packageVerificationCodeExcludedFiles: excluded }),
    },
  };
}

function referenceFields({ commit, purl, url, location }: PackageReference): object {
  return {
    versionInfo: commit,
    // SPDX has no form for a repository at a path.
    downloadLocation: location && !url?.startsWith("file:") ? location : "NOASSERTION",
    externalRefs: [{ referenceCategory: "PACKAGE-MANAGER", referenceType: "purl", referenceLocator: purl }],
  };
}

function externalPackage(id: string, reference: PackageReference): object {
  return {
    SPDXID: id,
    name: wellFormed(reference.name),
    ...referenceFields(reference),
    filesAnalyzed: false,
  };
}

function submodulePackage(submodule: DescribedSubmodule, index: number): object {
  return {
    ...externalPackage(idOf("Submodule", index), submodule),
    packageFileName: fileName(submodule.path),
  };
}

/** An SPDX file has to have a SHA-1, which a pointer does not give. A package may be one file, with any checksum. */
function largeFilePackage({ path, sha256sum, size }: DescribedLargeFile, index: number): object {
  return {
    SPDXID: idOf("LargeFile", index),
    name: wellFormed(path),
    packageFileName: fileName(path),
    primaryPackagePurpose: "FILE",
    downloadLocation: "NOASSERTION",
    filesAnalyzed: false,
    checksums: [{ algorithm: "SHA256", checksumValue: sha256sum }],
    comment: `Stored in Git LFS${size === undefined ? "" : `, ${size} bytes`}`,
  };
}

function vendoredPackages(copy: VendoredDirectory, index: number, inventory: Inventory): object[] {
  const upstream = {
    ...externalPackage(idOf("Upstream", index), copy.upstream),
    versionInfo: versionOf(copy),
  };
  return [
    {
      ...upstream,
      SPDXID: idOf("Vendored", index),
      packageFileName: fileName(copy.path),
      downloadLocation: "NOASSERTION",
      ...analysisFields(inventory, prefixOf(copy)),
      sourceInfo: differencesOf(copy),
    },
    upstream,
  ];
}

function vendoredRelationships(copy: VendoredDirectory, index: number, { files }: Inventory): object[] {
  const [own, upstream, prefix] = [idOf("Vendored", index), idOf("Upstream", index), prefixOf(copy)];
  const differences = new Map([
    ...copy.changed.map(({ path }) => [prefix + path, "FILE_MODIFIED"] as const),
    ...copy.added.map((path) => [prefix + path, "FILE_ADDED"] as const),
  ]);
  const isExact =
    differences.size + copy.missing.length === 0 && !copy.same.some(({ converted }) => converted);
  return [
    relationship(ROOT, "CONTAINS", own),
    relationship(own, isExact ? "COPY_OF" : "DESCENDANT_OF", upstream),
    ...files.flatMap(({ path }, position) => {
      if (!path.startsWith(prefix)) return [];
      const [file, difference] = [idOf("File", position), differences.get(path)];
      return [
        relationship(own, "CONTAINS", file),
        ...(difference ? [relationship(file, difference, upstream)] : []),
      ];
    }),
  ];
}

function fileElement({ path, sha1, omnibor, sha1sum, sha256sum }: DescribedFile, index: number): object {
  return {
    SPDXID: idOf("File", index),
    fileName: fileName(path),
    checksums: [
      { algorithm: "SHA1", checksumValue: sha1sum },
      { algorithm: "SHA256", checksumValue: sha256sum },
    ],
    comment: [blobUri("sha1", sha1), blobUri("sha256", omnibor), formatSwhid(blobUri("sha1", sha1))].join(
      " ",
    ),
  };
}

/** An SPDX 2.3 document, for `JSON.stringify`. Only packages have external references there, so a file's ids are in its comment. */
export function toSpdx(files: Inventory | readonly DescribedFile[], options: SbomOptions): object {
  const inventory = asInventory(files);
  const { revision, largeFiles = [], submodules = [], vendored = [] } = inventory;
  const name = wellFormed(options.name);
  const contained = (kind: string, items: readonly unknown[]): object[] =>
    items.map((_, index) => relationship(ROOT, "CONTAINS", idOf(kind, index)));
  return {
    spdxVersion: "SPDX-2.3",
    dataLicense: "CC0-1.0",
    SPDXID: "SPDXRef-DOCUMENT",
    name,
    documentNamespace: `urn:uuid:${uuidOf(inventory, options)}`,
    creationInfo: { created: timestamp(options.created), creators: ["Tool: packwire"] },
    packages: [
      {
        SPDXID: ROOT,
        name,
        downloadLocation: "NOASSERTION",
        ...(revision && referenceFields(revision)),
        ...analysisFields(inventory, ""),
      },
      ...submodules.map(submodulePackage),
      ...vendored.flatMap((copy, index) => vendoredPackages(copy, index, inventory)),
      ...largeFiles.map(largeFilePackage),
    ],
    files: inventory.files.map(fileElement),
    relationships: [
      relationship("SPDXRef-DOCUMENT", "DESCRIBES", ROOT),
      ...contained("File", inventory.files),
      ...contained("LargeFile", largeFiles),
      ...contained("Submodule", submodules),
      ...vendored.flatMap((copy, index) => vendoredRelationships(copy, index, inventory)),
    ],
  };
}
