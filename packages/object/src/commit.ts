import { decodeText, GitError } from "@packwire/bytes";
import { formatIdentity, type Identity, parseIdentity } from "@packwire/identity";
import { algorithmOf, type HashAlgorithm, isId, type ObjectId, parseId } from "@packwire/oid";
import {
  type DocumentCodec,
  decodeDocument,
  encodeDocument,
  type Header,
  takeHeader,
  takeLeadingId,
} from "./headers.ts";

export interface Commit {
  readonly tree: ObjectId;
  readonly parents: readonly ObjectId[];
  readonly author: Identity;
  readonly committer: Identity;
  /** Every other header, in order: `encoding`, `mergetag`, `gpgsig` and any that git has not heard of. */
  readonly headers?: readonly Header[];
  /** With its final line feed, if it has one. */
  readonly message: string;
  /**
   * The original text, if the fields above would not reproduce it: headers out of order, say, or no author.
   * Ignored once they are changed.
   */
  readonly raw?: string;
}

/** The headers of most commits. Whatever matches encodes back to the same bytes, so that need not be tried. */
const PLAIN = /^tree (\w+)\n((?:parent \w+\n){0,16})author ([^\n\0]*)\ncommitter ([^\n\0]*)\n\n/;

export function decodeCommit(content: Uint8Array, hash: HashAlgorithm): Commit {
  const text = decodeText(content);
  const plain = PLAIN.exec(text);
  const tree = plain?.[1] ?? "";
  const parents = plain?.[2] ? plain[2].slice("parent ".length, -1).split("\nparent ") : [];
  if (!plain || !isId(tree, hash) || !parents.every((parent) => isId(parent, hash)))
    return decodeDocument(content, hash, codec);
  const message = text.slice(plain[0].length);
  return {
    tree,
    parents,
    author: parseIdentity(plain[3]!),
    committer: parseIdentity(plain[4]!),
    headers: [],
    message,
  };
}

export function encodeCommit(commit: Commit): Uint8Array {
  const hash = algorithmOf(parseId(commit.tree));
  for (const parent of commit.parents) parseId(parent, hash);
  return encodeDocument(commit, hash, codec);
}

const codec: DocumentCodec<Commit> = {
  read(headers, message, hash) {
    const tree = takeLeadingId(headers, "tree", hash);
    if (!tree) throw new GitError("corrupt-object", "the commit does not start with a tree line");
    const parents: ObjectId[] = [];
    while (headers[0]?.name === "parent") parents.push(takeLeadingId(headers, "parent", hash)!);
    const author = parseIdentity(takeHeader(headers, "author") ?? "");
    const committer = parseIdentity(takeHeader(headers, "committer") ?? "");
    return { tree, parents, author, committer, headers, message };
  },
  headersOf: ({ tree, parents, author, committer, headers = [] }) => [
    { name: "tree", value: tree },
    ...parents.map((value) => ({ name: "parent", value })),
    { name: "author", value: formatIdentity(author) },
    { name: "committer", value: formatIdentity(committer) },
    ...headers,
  ],
};
