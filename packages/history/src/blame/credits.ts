import { type DisplayedPerson, displayCommit } from "@packwire/object/internal";
import { isZeroId, type ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";
import type { Mailmap } from "../mailmap.ts";

/** What a blame shows of a commit. A person is undefined if the commit's line for them is malformed. */
export interface Credit {
  readonly author: DisplayedPerson | undefined;
  readonly committer: DisplayedPerson | undefined;
  readonly summary: string;
}

export type Credits = (id: ObjectId) => Promise<Credit>;

export const UNKNOWN = "(unknown)";

/** Reads each commit once. `draft` is for the lines that are not committed. */
export function creditsOf(
  objects: ObjectReader,
  mailmap: Mailmap,
  encoding: string,
  draft?: Credit,
): Credits {
  const known = new Map<ObjectId, Credit>();
  async function read(id: ObjectId): Promise<Credit> {
    if (draft && isZeroId(id)) return draft;
    const { author, committer, message } = displayCommit(
      (await requireObject(objects, id, "commit")).content,
      encoding,
    );
    const summary = /^(?:[ \t\r]*(?:\n|$))*([^\n]*)/.exec(message)![1] || `(${id})`;
    return { author, committer, summary };
  }
  return async (id) => {
    if (!known.has(id)) {
      const { author, committer, summary } = await read(id);
      known.set(id, {
        author: author && mailmap(author),
        committer: committer && mailmap(committer),
        summary,
      });
    }
    return known.get(id)!;
  };
}
