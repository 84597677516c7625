import { encodeText } from "@packwire/bytes";
import { digest, formatGitoid, type HashAlgorithm, idFromBytes, type ObjectId } from "@packwire/oid";
import type { DescribedFile, Inventory, VendoredDirectory } from "./inventory.ts";

export interface SbomOptions {
  /** What the files make up. */
  name: string;
  /** Default: now. */
  created?: Date;
}

export const asInventory = (listed: Inventory | readonly DescribedFile[]): Inventory =>
  "files" in listed ? listed : { files: listed };

/** JSON has to be Unicode, so a byte that is not UTF-8 is spelled `%NN`. */
export const wellFormed = (path: string): string =>
  path.replace(/[\udc80-\udcff]/gu, (byte) => `%${(byte.charCodeAt(0) & 0xff).toString(16).toUpperCase()}`);
export const timestamp = (date: Date = new Date()): string => date.toISOString().replace(/\.\d+Z$/, "Z");
export const blobUri = (hash: HashAlgorithm, id: ObjectId): string =>
  formatGitoid({ type: "blob", hash, id });

/** The same inventory and time always give the same serial number. */
export function uuidOf({ files, ...rest }: Inventory, { name, created }: SbomOptions): string {
  const facts = [name, timestamp(created), files, ...Object.values(rest)];
  const hex = idFromBytes(digest(encodeText(JSON.stringify(facts)), "sha256"));
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** What starts the path of each file in a vendored directory. */
export const prefixOf = ({ path }: VendoredDirectory): string => path && `${path}/`;

export const versionOf = ({ tags, upstream }: VendoredDirectory): string =>
  wellFormed(tags[0] ?? upstream.commit);

/** How a copy differs from its upstream, in words. */
export function differencesOf({ upstream, same, changed, added, missing }: VendoredDirectory): string {
  const listed = (label: string, paths: readonly string[]): string[] =>
    paths.length > 0 ? [`${label}: ${paths.join(", ")}`] : [];
  const converted = same.filter(({ converted }) => converted).length;
  const lines = [
    `Compared with commit ${upstream.commit}: ${same.length} same, ${changed.length} changed, ${added.length} added, ${missing.length} missing.`,
    ...(converted > 0 ? [`Of those that are the same, ${converted} differ in their line ends.`] : []),
    ...listed(
      "Changed",
      changed.map(({ path }) => path),
    ),
    ...listed("Added", added),
  ];
  return wellFormed(lines.join("\n"));
}
