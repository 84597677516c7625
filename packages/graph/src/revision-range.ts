import { GitError, quote } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { expandRefName, isFullRefName } from "@packwire/refs";
import type { RefStore } from "@packwire/store";
import type { RevisionSource } from "./revision.ts";
import { resolveRevision } from "./revision.ts";

export interface RevisionRange {
  /** `ref` is the full name, if the revision was just a ref. */
  readonly include: { readonly id: ObjectId; readonly ref?: string }[];
  readonly exclude: ObjectId[];
}

const GROUPS: Readonly<Record<string, string>> = {
  "--all": "refs/",
  "--branches": "refs/heads/",
  "--tags": "refs/tags/",
  "--remotes": "refs/remotes/",
};

/** Reads the words that choose commits for `git rev-list`: `A`, `^A`, `A..B`, `--not`, `--all`, `--branches`, `--tags` and `--remotes`. */
export async function resolveRange(
  source: RevisionSource & { readonly refs: Pick<RefStore, "list" | "resolve"> },
  words: readonly string[],
): Promise<RevisionRange> {
  const range: RevisionRange = { include: [], exclude: [] };
  let negated = false;
  const take = (id: ObjectId, ref: string | undefined, excluded = false): void => {
    if (excluded === negated) range.include.push({ id, ref });
    else range.exclude.push(id);
  };
  async function takeRevision(revision: string, excluded: boolean): Promise<void> {
    const id = await resolveRevision(source, revision);
    for (const name of expandRefName(revision).filter(isFullRefName)) {
      if ((await source.refs.resolve(name)).id === id) return take(id, name, excluded);
    }
    take(id, undefined, excluded);
  }

  for (const word of words) {
    const [, group = "", pattern] = /^(--\w+)(?:=(.*))?$/s.exec(word) ?? [];
    const [, from, to] = /^([^:]*?)\.\.(?!\.)([^:]*)$/s.exec(word) ?? [];
    if (word === "--not") {
      negated = !negated;
    } else if (Object.hasOwn(GROUPS, group)) {
      const prefix = GROUPS[group]!;
      const matches =
        pattern === undefined
          ? undefined
          : compileWildcard(/[*?[]/.test(pattern) ? pattern : pattern.replace(/\/?$/, "/*"));
      for (const { name, id } of await source.refs.list({ prefix }))
        if (matches?.(name.slice(prefix.length)) ?? true) take(id, name);
      const head = group === "--all" && (await source.refs.resolve("HEAD")).id;
      if (head) take(head, "HEAD");
    } else if (word.startsWith("-") || word.includes("...")) {
      throw new GitError("unsupported", `the revision argument ${quote(word)} is not supported`);
    } else if (from !== undefined) {
      await takeRevision(from || "HEAD", true);
      await takeRevision(to || "HEAD", false);
    } else {
      await takeRevision(word.replace(/^\^/, ""), word.startsWith("^"));
    }
  }
  return range;
}
