// A client asks for a ref by name, and then in another request for its id. Knowing the name again spares a search
// through every ref. It is only a guess, which the asker's own view has to confirm, so all repositories can share them.

import { decodeText, encodeText, LruCache } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Ref } from "@packwire/store";

/** A client that lists or wants more than this many has made a search worth its while. */
export const MOST_NAMES = 32;

const names = /* @__PURE__ */ new LruCache<string, string>(2 ** 20);

/** A ref's strings may be slices of a whole batch's text, which they would keep alive. */
const copyOf = (text: string): string => decodeText(encodeText(text));

export function noteNames(refs: readonly Ref[]): void {
  for (const { id, name } of refs)
    if (names.get(id) !== name) names.set(copyOf(id), copyOf(name), id.length + name.length);
}

export function guessNames(ids: readonly ObjectId[]): string[] {
  return ids.length > MOST_NAMES ? [] : ids.flatMap((id) => names.get(id) ?? []);
}
