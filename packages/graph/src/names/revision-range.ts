import { GitError, quote } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { listOtherHeads } from "@packwire/store/internal";
import { findMergeBases, History, peel } from "@packwire/walk";
import { findRef } from "./ref-names.ts";
import type { RevisionOptions, RevisionSource } from "./revision.ts";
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

/** Reads the words that choose commits for `git rev-list`: `A`, `^A`, `A..B`, `A...B`, `A^@`, `A^!`, `A^-`, `--not`, `--all`, `--branches`, `--tags` and `--remotes`. */
export async function resolveRange(
  source: RevisionSource,
  words: readonly string[],
  options: RevisionOptions = {},
): Promise<RevisionRange> {
  const range: RevisionRange = { include: [], exclude: [] };
  let negated = false;
  const take = (id: ObjectId, ref: string | undefined, excluded = false): void => {
    if (excluded === negated) range.include.push({ id, ref });
    else range.exclude.push(id);
  };
  const commitOf = async (revision: string): Promise<ObjectId> =>
    peel(
      source.objects,
      await resolveRevision(source, revision || "HEAD", { ...options, prefer: "commit" }),
      "commit",
    );

  async function takeRevision(revision: string, excluded: boolean, prefer = options.prefer): Promise<void> {
    const id = await resolveRevision(source, revision, { ...options, prefer });
    const ref = await findRef(source, revision);
    take(id, ref?.id === id ? ref.name : undefined, excluded);
  }

  async function takeParents(revision: string, form: string, excluded: boolean): Promise<void> {
    const { parents } = await (await History.of(source)).get(await commitOf(revision));
    if (form !== "@") await takeRevision(revision, excluded);
    const chosen = form.startsWith("-") ? [await commitOf(`${revision}^${form.slice(1)}`)] : parents;
    for (const id of chosen) take(id, undefined, excluded === (form === "@"));
  }

  for (const word of words) {
    const [, group = "", pattern] = /^(--\w+)(?:=(.*))?$/s.exec(word) ?? [];
    const [, from, dots, to = ""] =
      /^((?:\{[^}]*\}|[^:{])*?)(\.\.\.?)((?:\{[^}]*\}|[^:{])*)$/s.exec(word) ?? [];
    const [, child, form] = /^\^?([^:]+)\^([@!]|-\d*)$/s.exec(word) ?? [];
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
      if (group === "--all") {
        const head = { ...(await source.refs.resolve("HEAD")), name: "HEAD" };
        for (const { name, id } of [head, ...(await listOtherHeads(source))]) if (id) take(id, name);
      }
    } else if (word.startsWith("-")) {
      throw new GitError("unsupported", `the revision argument ${quote(word)} is not supported`);
    } else if (from !== undefined && word !== "..") {
      const bases =
        dots === "..."
          ? await findMergeBases(await History.of(source), await commitOf(from), [await commitOf(to)])
          : [];
      for (const id of bases) take(id, undefined, true);
      await takeRevision(from || "HEAD", dots === "..", "commit");
      await takeRevision(to || "HEAD", false, "commit");
    } else if (child !== undefined) {
      await takeParents(child, form!, word.startsWith("^"));
    } else {
      await takeRevision(word.replace(/^\^/, ""), word.startsWith("^"));
    }
  }
  return range;
}
