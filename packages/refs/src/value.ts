import { decodeText, encodeText, GitError, limitExceeded, quote } from "@packwire/bytes";
import { type HashAlgorithm, isId, type ObjectId, parseId } from "@packwire/oid";
import { checkRefName } from "./names.ts";

/** What a ref holds: an id, or the name of another ref. */
export type RefValue = { readonly id: ObjectId } | { readonly target: string };

/** Reads a loose ref's file. As in git, anything may follow the id after white space: `FETCH_HEAD` relies on it. */
export function decodeRefValue(content: Uint8Array, hash: HashAlgorithm): RefValue {
  const text = decodeText(content);
  const target = /^ref:[ \t\r\n]*([^ \t\r\n]+)[ \t\r\n]*$/.exec(text)?.[1];
  if (target !== undefined) return { target };
  const id = text.split(/[ \t\r\n]/, 1)[0]!.toLowerCase();
  if (isId(id, hash)) return { id };
  throw new GitError("corrupt-ref", `${quote(text)} is neither a ${hash} id nor a symbolic ref`);
}

export function encodeRefValue(value: RefValue): Uint8Array {
  if ("id" in value) return encodeText(`${parseId(value.id)}\n`);
  checkRefName(value.target);
  return encodeText(`ref: ${value.target}\n`);
}

export interface ResolvedRef {
  /** The last name in the chain. */
  readonly name: string;
  /** Undefined if no ref has that name, as with a branch that has no commit yet. */
  readonly id: ObjectId | undefined;
}

/** Follows symbolic refs to their end. `maxSymrefDepth`, by default 5, counts every ref that is read. */
export async function followRef(
  start: string,
  read: (name: string) => RefValue | undefined | Promise<RefValue | undefined>,
  options: { maxSymrefDepth?: number } = {},
): Promise<ResolvedRef> {
  const { maxSymrefDepth = 5 } = options;
  const chain = [start];
  for (let name = start; ; ) {
    const value = await read(name);
    if (!value || "id" in value) return { name, id: value?.id };
    name = value.target;
    if (chain.includes(name)) {
      throw new GitError(
        "corrupt-ref",
        `symbolic refs form a cycle: ${[...chain, name].map(quote).join(" -> ")}`,
      );
    }
    if (chain.push(name) > maxSymrefDepth) {
      throw limitExceeded(
        `the chain of symbolic refs from ${quote(start)}`,
        "maxSymrefDepth",
        maxSymrefDepth,
      );
    }
  }
}
