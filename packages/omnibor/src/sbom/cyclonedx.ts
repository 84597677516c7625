import { formatSwhid } from "@packwire/oid";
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

const property = (name: string, value: string): object => ({
  name: `packwire:${name}`,
  value: wellFormed(value),
});

function referenceFields({ commit, purl, url }: PackageReference): object {
  return { version: commit, purl, ...(url && { externalReferences: [{ type: "vcs", url }] }) };
}

function library(reference: PackageReference): object {
  return { type: "library", name: wellFormed(reference.name), ...referenceFields(reference) };
}

function fileComponent({ path, sha1, omnibor, sha1sum, sha256sum }: DescribedFile, index: number): object {
  return {
    type: "file",
    "bom-ref": `file-${index + 1}`,
    name: wellFormed(path),
    hashes: [
      { alg: "SHA-1", content: sha1sum },
      { alg: "SHA-256", content: sha256sum },
    ],
    omniborId: [blobUri("sha256", omnibor)],
    swhid: [formatSwhid(blobUri("sha1", sha1))],
  };
}

function largeFileComponent({ path, sha256sum, size }: DescribedLargeFile, index: number): object {
  return {
    type: "file",
    "bom-ref": `large-file-${index + 1}`,
    name: wellFormed(path),
    hashes: [{ alg: "SHA-256", content: sha256sum }],
    properties: [
      property("storage", "git-lfs"),
      ...(size === undefined ? [] : [property("size", String(size))]),
    ],
  };
}

function submoduleComponent(submodule: DescribedSubmodule, index: number): object {
  return {
    ...library(submodule),
    "bom-ref": `submodule-${index + 1}`,
    properties: [property("path", submodule.path)],
  };
}

function vendoredComponent(copy: VendoredDirectory, index: number, components: object[]): object {
  const upstream = { ...library(copy.upstream), version: versionOf(copy) };
  return {
    ...upstream,
    "bom-ref": `vendored-${index + 1}`,
    pedigree: {
      ancestors: [upstream],
      ...(copy.changed.length > 0 && { patches: [{ type: "unofficial" }] }),
      notes: differencesOf(copy),
    },
    properties: [property("path", copy.path || ".")],
    components,
  };
}

/** Each component goes in the nearest vendored directory around it, or else at the top. */
function componentsOf({ files, largeFiles = [], submodules = [], vendored = [] }: Inventory): object[] {
  const top: object[] = [];
  const holders = vendored.map((copy) => ({ prefix: prefixOf(copy), components: [] as object[] }));
  const deepestFirst = holders.toSorted((a, b) => b.prefix.length - a.prefix.length);
  function place<Item extends { path: string }>(
    items: readonly Item[],
    make: (item: Item, index: number) => object,
  ): void {
    for (const [index, item] of items.entries()) {
      const holder = deepestFirst.find(({ prefix }) => item.path !== "" && item.path.startsWith(prefix));
      (holder?.components ?? top).push(make(item, index));
    }
  }
  place(submodules, submoduleComponent);
  place(vendored, (copy, index) => vendoredComponent(copy, index, holders[index]!.components));
  place(files, fileComponent);
  place(largeFiles, largeFileComponent);
  return top;
}

/** A CycloneDX 1.6 document, for `JSON.stringify`. */
export function toCycloneDx(files: Inventory | readonly DescribedFile[], options: SbomOptions): object {
  const inventory = asInventory(files);
  const { revision } = inventory;
  return {
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    serialNumber: `urn:uuid:${uuidOf(inventory, options)}`,
    version: 1,
    metadata: {
      timestamp: timestamp(options.created),
      tools: { components: [{ type: "application", name: "packwire" }] },
      component: {
        type: "application",
        name: wellFormed(options.name),
        ...(revision && referenceFields(revision)),
      },
    },
    components: componentsOf(inventory),
  };
}
