import { compileWildcard } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader, Ref, Store } from "@packwire/store";
import { readTag } from "@packwire/walk";

export interface NameOptions {
  /** Uses lightweight tags too. */
  readonly tags?: boolean;
  /** Uses every ref, named from `refs/` on. */
  readonly all?: boolean;
  /** Only the tags, and with `all` the branches, whose short name fits one of these wildcards. */
  readonly match?: readonly string[];
  /** And none of these. */
  readonly exclude?: readonly string[];
}

const rankOf = ({ name, peeled }: Ref): number => (peeled ? 2 : name.startsWith("refs/tags/") ? 1 : 0);

/** An annotated tag goes before a lightweight one, that before a branch, and a newer annotated tag before an older. */
async function isBetter(objects: ObjectReader, ref: Ref, known: Ref): Promise<boolean> {
  if (!ref.peeled || !known.peeled) return rankOf(ref) > rankOf(known);
  const timeOf = async ({ id }: Ref): Promise<number> => (await readTag(objects, id)).tagger?.time ?? 0;
  return (await timeOf(ref)) > (await timeOf(known));
}

/** For each object that a chosen ref leads to, the best such ref. Lightweight tags are always among them. */
export async function loadNames(
  { refs, objects }: Pick<Store, "refs"> & { readonly objects: ObjectReader },
  { all, match = [], exclude = [] }: NameOptions,
): Promise<Map<ObjectId, Ref>> {
  const [wanted, unwanted] = [match, exclude].map((patterns) =>
    patterns.map((text) => compileWildcard(text)),
  );
  function isChosen({ name }: Ref): boolean {
    const short = /^refs\/(?:tags|heads|remotes)\/(.*)/s.exec(name)?.[1];
    if (short === undefined) return match.length + exclude.length === 0;
    return (
      !unwanted!.some((fits) => fits(short)) && (match.length === 0 || wanted!.some((fits) => fits(short)))
    );
  }
  const names = new Map<ObjectId, Ref>();
  for (const ref of (await refs.list({ prefix: all ? "refs/" : "refs/tags/", peel: true })).filter(
    isChosen,
  )) {
    const known = names.get(ref.peeled ?? ref.id);
    if (!known || (await isBetter(objects, ref, known))) names.set(ref.peeled ?? ref.id, ref);
  }
  return names;
}
