import { decodeObject, FileMode, type RawObject } from "@packwire/object";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";

/** `main^` is followed by `main~2`, and that by `main~3`. */
function firstParentOf(name: string): string {
  const [, start, steps = "1"] = /^(.*)(?:\^|~(\d+))$/s.exec(name) ?? [];
  return start === undefined ? `${name}^` : `${start}~${Number(steps) + 1}`;
}

/** What an object's links are called, if it is called `name`. */
export function nameLinks(raw: RawObject, name: string, hash: HashAlgorithm): [id: ObjectId, name: string][] {
  const { type, value } = decodeObject(raw, hash);
  if (type === "tag") return [[value.object, name]];
  if (type === "tree")
    return value.map((entry) => [entry.id, name + entry.name + (entry.mode === FileMode.tree ? "/" : "")]);
  if (type === "blob") return [];
  return [
    [value.tree, `${name}:`],
    ...value.parents.map((id, index): [ObjectId, string] => [
      id,
      index === 0 ? firstParentOf(name) : `${name}^${index + 1}`,
    ]),
  ];
}
