import { decodeCommit, forEachLink, type RawObject } from "@packwire/object";
import { type HashAlgorithm, idFromBytes, idLength } from "@packwire/oid";

export interface KnownObject extends RawObject {
  /** What it names, apart from a commit's parents. */
  readonly links: readonly string[];
  readonly parents: readonly string[];
  /** A commit's date. */
  readonly time: number;
}

const ABSENT = "deadbeefdeadbeef";

/** An id that no repository has. It can be recognised, so a replay file needs no list of them. */
export const absentId = (hash: HashAlgorithm, number = 0): string =>
  ABSENT + number.toString(16).padStart(idLength(hash) * 2 - ABSENT.length, "0");

export const isAbsent = (id: string): boolean => id.startsWith(ABSENT) || /^0+$/.test(id);

/** Objects that a server has shown, from which the right answer to a request can be worked out. */
export class KnownObjects extends Map<string, KnownObject> {
  readonly hash: HashAlgorithm;

  constructor(hash: HashAlgorithm) {
    super();
    this.hash = hash;
  }

  learn(id: string, { type, content }: RawObject): void {
    const { hash } = this;
    const commit = type === "commit" ? decodeCommit(content, hash) : undefined;
    const links: string[] = commit ? [commit.tree] : [];
    if (!commit)
      forEachLink({ type, content }, hash, (_, bytes, offset) => {
        links.push(idFromBytes(bytes.subarray(offset, offset + idLength(hash))));
      });
    this.set(id, { type, content, links, parents: commit?.parents ?? [], time: commit?.committer.time ?? 0 });
  }

  isCommit(id: string): boolean {
    return this.get(id)?.type === "commit";
  }

  /** The first object that is not a tag. */
  peel(id: string): string {
    const object = this.get(id);
    return object?.type === "tag" ? this.peel(object.links[0]!) : id;
  }

  /** All that `starts` lead to, without the parents of `shallow`. An id that is not known leads nowhere. */
  reach(starts: Iterable<string>, shallow: ReadonlySet<string> = new Set()): Set<string> {
    const reached = new Set(starts);
    for (const id of reached) {
      const { links = [], parents = [] } = this.get(id) ?? {};
      for (const link of links) reached.add(link);
      if (!shallow.has(id)) for (const parent of parents) reached.add(parent);
    }
    return reached;
  }

  /** Each commit's least distance from `starts`, which are at 1. */
  depths(starts: readonly string[]): Map<string, number> {
    const depths = new Map(starts.filter((id) => this.isCommit(id)).map((id) => [id, 1]));
    for (const [id, depth] of depths)
      for (const parent of this.get(id)?.parents ?? [])
        if (!depths.has(parent)) depths.set(parent, depth + 1);
    return depths;
  }
}
