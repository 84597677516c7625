import { compareText, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, idLength } from "./algorithm.ts";

import { isId, type ObjectId } from "./id.ts";
import { isObjectType, type ObjectType } from "./object-type.ts";

export type SwhidType = ObjectType | "snapshot";

export const SWHID_TYPES: Readonly<Record<SwhidType, string>> = {
  blob: "cnt",
  tree: "dir",
  commit: "rev",
  tag: "rel",
  snapshot: "snp",
};

/** Takes apart `a:b:c:hex`, as people paste it: in any case, and with white space around it. */
function partsOf(text: string, kind: string, form: string): [string[], (problem: string) => GitError] {
  const invalid = (problem: string): GitError =>
    new GitError("invalid-id", `${quote(text)} is not a ${kind}: ${problem}`);
  const parts = text.trim().toLowerCase().split(":");
  const [scheme] = form.split(":");
  if (parts[0] !== scheme) throw invalid(`its scheme is not ${scheme}, as in ${form}`);
  if (parts.length !== 4) throw invalid(`it has ${parts.length} parts, and not the four of ${form}`);
  return [parts.slice(1), invalid];
}

function checkDigits(digits: string, hash: HashAlgorithm, invalid: (problem: string) => GitError): ObjectId {
  if (isId(digits, hash)) return digits;
  const stray = /[^0-9a-f]/u.exec(digits)?.[0];
  throw invalid(
    stray
      ? `its hash has ${quote(stray)}, which is not a hex digit`
      : `its hash has ${digits.length} digits, and ${hash} has ${idLength(hash) * 2}`,
  );
}

/** Reads `gitoid:<type>:<algorithm>:<hex>`. `sha1cd` is SHA-1 that was checked for collisions, and the same id. */
export function parseGitoid(uri: string): Gitoid {
  const [[type = "", algorithm = "", digits = ""], invalid] = partsOf(
    uri,
    "gitoid",
    "gitoid:<type>:<algorithm>:<hash>",
  );
  if (!isObjectType(type)) throw invalid(`its object type ${quote(type)} is not blob, tree, commit or tag`);
  const hash = algorithm === "sha1cd" ? "sha1" : algorithm;
  if (hash !== "sha1" && hash !== "sha256")
    throw invalid(`its algorithm ${quote(hash)} is not sha1 or sha256`);
  return { type, hash, id: checkDigits(digits, hash, invalid) };
}

/** With `sha1cd`, a SHA-1 id is labelled as the Rust crate labels one that was checked for collisions. */
export function formatGitoid({ type, hash, id }: Gitoid, options: { sha1cd?: boolean } = {}): string {
  return `gitoid:${type}:${hash === "sha1" && options.sha1cd ? "sha1cd" : hash}:${id}`;
}

/** Reads what stands before a SWHID's qualifiers, if it is of one of these types. */
export function parseSwhidCore<Type extends SwhidType>(
  core: string,
  types: readonly Type[],
): { type: Type; id: ObjectId } {
  const [[version = "", kind = "", digits = ""], invalid] = partsOf(core, "SWHID", "swh:1:<type>:<hash>");
  if (version !== "1") throw invalid(`its version ${quote(version)} is not 1`);
  const type = types.find((candidate) => SWHID_TYPES[candidate] === kind);
  if (type) return { type, id: checkDigits(digits, "sha1", invalid) };
  const kinds = types.map((candidate) => SWHID_TYPES[candidate]).join(", ");
  throw invalid(`its object type ${quote(kind)} is not ${kinds.replace(/, (\w+)$/, " or $1")}`);
}

/** Reads the Software Heritage id of a git object, without its qualifiers. `parseQualifiedSwhid` reads those, and snapshots. */
export function parseSwhid(swhid: string): Gitoid {
  const { type, id } = parseSwhidCore(swhid.split(";", 1)[0]!, ["blob", "tree", "commit", "tag"]);
  return { type, hash: "sha1", id };
}

export function formatSwhid(value: Gitoid | string): string {
  const { type, hash, id } = toGitoid(value);
  if (hash !== "sha1")
    throw new GitError("invalid-argument", `a SWHID is made from a sha1 gitoid, not a ${hash} one`);
  return `swh:1:${SWHID_TYPES[type]}:${id}`;
}

/** A value, a gitoid URI or a SWHID as a value. */
export function toGitoid(value: Gitoid | string): Gitoid {
  return typeof value !== "string" ? value : /^\s*swh:/i.test(value) ? parseSwhid(value) : parseGitoid(value);
}

/** Zero if the two name the same object. Otherwise they are in the order of their URIs. */
export function compareGitoids(a: Gitoid | string, b: Gitoid | string): number {
  return compareText(formatGitoid(toGitoid(a)), formatGitoid(toGitoid(b)));
}

/** A git object id that says what it is the id of. */
export interface Gitoid {
  readonly type: ObjectType;
  readonly hash: HashAlgorithm;
  readonly id: ObjectId;
}
