import { GitError, quote } from "@packwire/bytes";
import type { Packet } from "@packwire/pktline";
import { FLUSH, linePackets, linesOf } from "../lines.ts";

export interface ListedBundle {
  readonly id: string;
  /** Of a bundle, or of another list. It may be relative to where this list came from. */
  readonly uri: string;
  /** An unsigned 64-bit number. A bundle builds only on those with lower ones. */
  readonly creationToken?: bigint;
  /** The object filter that the bundle was made with. */
  readonly filter?: string;
}

/** Where to get history from, before asking a server for the rest. */
export interface BundleList {
  readonly version: 1;
  /** Whether the bundles are parts of a whole, or each stands for the others. */
  readonly mode: "all" | "any";
  readonly heuristic?: "creationToken";
  readonly bundles: readonly ListedBundle[];
}

const isToken = (value: bigint): boolean => BigInt.asUintN(64, value) === value;

/** The answer to the `bundle-uri` command, which takes no arguments. */
export function encodeBundleUriResponse({ version, mode, heuristic, bundles }: BundleList): Packet[] {
  const pairs = (prefix: string, values: Record<string, string | number | bigint | undefined>): string[] =>
    Object.entries(values).flatMap(([key, value]) =>
      value === undefined ? [] : `${prefix}.${key}=${value}`,
    );
  const lines = bundles.flatMap(({ id, uri, creationToken, filter }) => {
    if (!/^[^=]+$/.test(id) || uri === "" || filter === "" || !isToken(creationToken ?? 0n))
      throw new GitError("invalid-argument", `cannot list the bundle ${quote(id)}`);
    // Git knows a key on the wire only in lower case.
    return pairs(`bundle.${id}`, { uri, creationtoken: creationToken, filter });
  });
  return [...linePackets([...pairs("bundle", { version, mode, heuristic }), ...lines]), FLUSH];
}

/** A line that is not `key=value` is passed over. */
export function decodeBundleUriResponse(packets: readonly Packet[]): BundleList {
  return parseBundleList(
    linesOf(packets, "the bundle list").flatMap((line) => {
      const [, key, value] = /^([^=]+)=(.+)$/s.exec(line) ?? [];
      return key && value ? [{ key, value }] : [];
    }),
  );
}

/**
 * The list that `bundle.*` settings make, as a `Config`'s entries give them. Unknown keys, a token that is not a
 * number and a bundle with no URI are passed over. An unknown version or mode is `unsupported`.
 */
export function parseBundleList(
  entries: Iterable<{ readonly key: string; readonly value: string | null | undefined }>,
): BundleList {
  const own = new Map<string, string>();
  const described = new Map<string, Map<string, string>>();
  for (const { key, value } of entries) {
    const [, id, name] = /^bundle\.(?:(.+)\.)?([^.]+)$/is.exec(key) ?? [];
    if (!name || !value) continue;
    const fields = id === undefined ? own : (described.get(id) ?? new Map<string, string>());
    if (id !== undefined) described.set(id, fields);
    const field = name.toLowerCase();
    // Of two URIs git keeps the first.
    if (field !== "uri" || !fields.has(field)) fields.set(field, value);
  }

  const [version, mode] = [own.get("version") ?? "1", own.get("mode") ?? "all"];
  if (version !== "1") throw new GitError("unsupported", `the bundle list has version ${quote(version)}`);
  if (mode !== "all" && mode !== "any")
    throw new GitError("unsupported", `the bundle list has the mode ${quote(mode)}`);
  const bundles = [...described].flatMap(([id, fields]): ListedBundle[] => {
    const [uri, filter, digits = ""] = ["uri", "filter", "creationtoken"].map((name) => fields.get(name));
    const hasToken = /^\d{1,20}$/.test(digits) && isToken(BigInt(digits));
    return uri
      ? [{ id, uri, ...(hasToken && { creationToken: BigInt(digits) }), ...(filter && { filter }) }]
      : [];
  });
  const heuristic = own.get("heuristic");
  return { version: 1, mode, ...(heuristic === "creationToken" && { heuristic }), bundles };
}
