import { GitError, quote } from "@packwire/bytes";
import { formatIdentity, type Identity, parseIdentity } from "@packwire/identity";
import {
  algorithmOf,
  type HashAlgorithm,
  isObjectType,
  type ObjectId,
  type ObjectType,
  parseId,
} from "@packwire/oid";
import {
  type DocumentCodec,
  decodeDocument,
  encodeDocument,
  type Header,
  takeHeader,
  takeLeadingId,
} from "./headers.ts";

/** An annotated tag. */
export interface Tag {
  readonly object: ObjectId;
  readonly objectType: ObjectType;
  readonly name: string;
  /** The earliest tags have none. */
  readonly tagger?: Identity;
  readonly headers?: readonly Header[];
  /** With the signature, if there is one. */
  readonly message: string;
  /** The original text, if the fields above would not reproduce it. Ignored once they are changed. */
  readonly raw?: string;
}

export function decodeTag(content: Uint8Array, hash: HashAlgorithm): Tag {
  return decodeDocument(content, hash, codec);
}

export function encodeTag(tag: Tag): Uint8Array {
  if (tag.name.includes("\n") || !isObjectType(tag.objectType)) {
    throw new GitError("invalid-argument", `invalid tag ${quote(tag.name)} of type ${quote(tag.objectType)}`);
  }
  return encodeDocument(tag, algorithmOf(parseId(tag.object)), codec);
}

const codec: DocumentCodec<Tag> = {
  read(headers, message, hash) {
    const object = takeLeadingId(headers, "object", hash);
    if (!object || headers[0]?.name !== "type" || headers[1]?.name !== "tag") {
      throw new GitError("corrupt-object", "the tag does not start with object, type and tag lines");
    }
    const objectType = takeHeader(headers, "type")!;
    if (!isObjectType(objectType))
      throw new GitError("corrupt-object", `the tag's type is ${quote(objectType)}`);
    const name = takeHeader(headers, "tag")!;
    const tagger = takeHeader(headers, "tagger");
    return {
      object,
      objectType,
      name,
      ...(tagger !== undefined && { tagger: parseIdentity(tagger) }),
      headers,
      message,
    };
  },
  headersOf: ({ object, objectType, name, tagger, headers = [] }) => [
    { name: "object", value: object },
    { name: "type", value: objectType },
    { name: "tag", value: name },
    ...(tagger ? [{ name: "tagger", value: formatIdentity(tagger) }] : []),
    ...headers,
  ],
};
