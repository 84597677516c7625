import { compareText, concatBytes, encodeText, GitError, quote } from "@packwire/bytes";
import type { SwhidType } from "../gitoid-uri.ts";
import { digest } from "../hashing.ts";
import { idFromBytes, idToBytes, parseId } from "../id.ts";
import type { Swhid } from "./qualified.ts";

/** An object, the name of another branch, or null for a branch that leads nowhere. */
export type SnapshotTarget = Pick<Swhid, "type" | "id"> | { readonly alias: string } | null;

const TARGET_TYPES: Readonly<Record<SwhidType, string>> = {
  blob: "content",
  tree: "directory",
  commit: "revision",
  tag: "release",
  snapshot: "snapshot",
};

function encodeTarget(target: SnapshotTarget): [type: string, value: Uint8Array] {
  if (!target) return ["dangling", new Uint8Array(0)];
  if ("alias" in target) return ["alias", encodeText(target.alias)];
  return [TARGET_TYPES[target.type], idToBytes(parseId(target.id, "sha1"))];
}

/** Software Heritage's id of a set of branches, which have full names such as `HEAD` and `refs/tags/v1`. */
export function snapshotId(branches: Iterable<readonly [name: string, target: SnapshotTarget]>): Swhid {
  const sorted = Array.from(branches).sort(([a], [b]) => compareText(a, b));
  const content = concatBytes(
    sorted.flatMap(([name, target], index) => {
      if (name === sorted[index + 1]?.[0])
        throw new GitError("invalid-argument", `the snapshot has ${quote(name)} twice`);
      const [type, value] = encodeTarget(target);
      return [encodeText(`${type} ${name}\0${value.length}:`), value];
    }),
  );
  const whole = concatBytes([encodeText(`snapshot ${content.length}\0`), content]);
  return { type: "snapshot", id: idFromBytes(digest(whole, "sha1")) };
}
