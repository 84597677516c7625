import type { Config } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { isFullRefName, shortenRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { countDivergence, History } from "@packwire/walk";
import { plural } from "../text/plural.ts";

/** How a branch stands to a ref that it follows. `counts` is undefined if that ref has gone. */
export async function compareWithUpstream(
  store: Store,
  id: ObjectId,
  upstream: string,
): Promise<{ ahead: number; behind: number } | undefined> {
  const other = isFullRefName(upstream) && (await store.refs.resolve(upstream)).id;
  return other ? countDivergence(await History.of(store), id, other) : undefined;
}

/** As `ahead 1, behind 2`, or `gone`. Empty if the two are level. */
export function describeDivergence(counts: { ahead: number; behind: number } | undefined): string {
  return counts
    ? Object.entries(counts)
        .flatMap(([word, count]) => (count ? `${word} ${count}` : []))
        .join(", ")
    : "gone";
}

/** With `strict`, which `core.warnAmbiguousRefs` is the default of, the name fits no other ref at all. */
export async function shortestName(
  store: Pick<Store, "refs" | "readConfig">,
  name: string,
  strict?: boolean,
): Promise<string> {
  return shortenRefName(
    name,
    async (other) => isFullRefName(other) && (await store.refs.read(other)) !== undefined,
    { strict: strict ?? isStrictAboutNames(await store.readConfig()) },
  );
}

export const isStrictAboutNames = (config: Config): boolean =>
  config.getBoolean("core.warnAmbiguousRefs") ?? true;

export interface Following {
  /** The upstream's short name. */
  readonly name: string;
  readonly counts: { ahead: number; behind: number } | undefined;
}

export function describeFollowing({ name, counts }: Following): string {
  if (!counts) return `Your branch is based on '${name}', but the upstream is gone.\n`;
  const { ahead, behind } = counts;
  if (ahead && behind)
    return `Your branch and '${name}' have diverged,\nand have ${ahead} and ${behind} different commits each, respectively.\n`;
  if (behind)
    return `Your branch is behind '${name}' by ${plural(behind, "commit")}, and can be fast-forwarded.\n`;
  return ahead
    ? `Your branch is ahead of '${name}' by ${plural(ahead, "commit")}.\n`
    : `Your branch is up to date with '${name}'.\n`;
}
