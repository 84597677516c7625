import type { HashAlgorithm } from "@packwire/oid";
import { type Commit, decodeCommit, encodeCommit } from "./commit.ts";
import type { RawObject } from "./raw-object.ts";
import { decodeTag, encodeTag, type Tag } from "./tag.ts";
import { decodeTree, encodeTree, type Tree } from "./tree/tree.ts";

export type GitObject =
  | { readonly type: "blob"; readonly value: Uint8Array }
  | { readonly type: "tree"; readonly value: Tree }
  | { readonly type: "commit"; readonly value: Commit }
  | { readonly type: "tag"; readonly value: Tag };

export function decodeObject({ type, content }: RawObject, hash: HashAlgorithm): GitObject {
  switch (type) {
    case "blob":
      return { type, value: content };
    case "tree":
      return { type, value: decodeTree(content, hash) };
    case "commit":
      return { type, value: decodeCommit(content, hash) };
    case "tag":
      return { type, value: decodeTag(content, hash) };
  }
}

export function encodeObject({ type, value }: GitObject): RawObject {
  switch (type) {
    case "blob":
      return { type, content: value };
    case "tree":
      return { type, content: encodeTree(value) };
    case "commit":
      return { type, content: encodeCommit(value) };
    case "tag":
      return { type, content: encodeTag(value) };
  }
}
