import { GitError, isGitError, quote } from "@packwire/bytes";
import { type Config, compileWildcard } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import { isId, type ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { type Remote, settingList } from "../remote/remote.ts";
import type { FetchIntoOptions } from "./options.ts";
import type { FetchPackHints } from "./pack-options.ts";

type OfferOptions = Pick<FetchIntoOptions, "negotiationRestrict" | "negotiationInclude" | "onWarning">;

/** What the options and the settings let a negotiation tell the server of this repository. */
export async function chooseOffers(
  store: Store,
  config: Config,
  { name }: Remote,
  options: OfferOptions,
): Promise<Pick<FetchPackHints, "offered" | "alwaysOffered" | "advertised">> {
  const [restricted, alwaysOffered] = await Promise.all(
    (["negotiationRestrict", "negotiationInclude"] as const).map((key) => {
      const words = options[key] ?? (name === undefined ? [] : settingList(config, `remote.${name}.${key}`));
      return words.length > 0 ? resolveWords(store, words, options) : undefined;
    }),
  );
  const algorithm = config.get("fetch.negotiationAlgorithm") ?? "default";
  if (!/^(?:default|consecutive|skipping|noop)$/i.test(algorithm))
    throw new GitError("invalid-config", `unknown fetch negotiation algorithm ${quote(algorithm)}`);
  return /noop/i.test(algorithm)
    ? { offered: [], advertised: [], alwaysOffered }
    : { offered: restricted, alwaysOffered };
}

/** Each word is a revision, or a pattern for full ref names. A name that leads nowhere is passed over. */
async function resolveWords(
  store: Store,
  words: readonly string[],
  { onWarning }: OfferOptions,
): Promise<ObjectId[]> {
  const ids: ObjectId[] = [];
  for (const word of words) {
    if (/[*?[]/.test(word)) {
      const matches = compileWildcard(word.startsWith("refs/") ? word : `refs/${word}`);
      const refs = (await store.refs.list()).filter(({ name }) => matches(name));
      if (refs.length === 0) onWarning?.(`ignoring ${quote(word)} because it does not match any refs`);
      for (const { id } of refs) ids.push(id);
    } else if (isId(word) && !(await store.objects.has(word))) {
      throw new GitError("missing-object", `the object ${word} does not exist`);
    } else {
      try {
        ids.push(await resolveRevision(store, word));
      } catch (error) {
        if (!isGitError(error, "unknown-revision")) throw error;
      }
    }
  }
  return ids;
}
