import { compareText } from "@packwire/bytes";
import { type Config, compileWildcard } from "@packwire/config";
import { compareVersions } from "@packwire/refs/internal";
import type { Ref } from "@packwire/store";
import { checkAtom } from "./atoms.ts";

/** Sorts by the keys of `--sort`, of which the last counts most. */
export async function sortRefs<Item>(
  refs: readonly Item[],
  keys: readonly string[],
  fieldOf: (ref: Item, atom: string) => string | number | Promise<string | number>,
  config: Config,
  ignoreCase = false,
): Promise<Item[]> {
  const fold = (text: string): string => (ignoreCase ? text.toLowerCase() : text);
  const suffixes = config.getAll(
    config.find("versionsort.suffix").length > 0 ? "versionsort.suffix" : "versionsort.prereleaseSuffix",
  );
  const sorted = [...refs];
  for (const key of keys) {
    const [, reversed, version, atom = ""] = /^(-?)(v(?:ersion)?:)?(.*)$/s.exec(key)!;
    checkAtom(atom);
    const values = new Map<Item, string | number>();
    for (const ref of sorted) values.set(ref, await fieldOf(ref, atom));
    sorted.sort((first, second) => {
      const [a, b] = [values.get(first)!, values.get(second)!];
      const order =
        typeof a === "number" || typeof b === "number"
          ? Number(a) - Number(b)
          : version
            ? compareVersions(a, b, suffixes)
            : compareText(fold(a), fold(b));
      return reversed ? -order : order;
    });
  }
  return sorted;
}

/** For `branch` and `tag`, whose patterns are for short names. */
export function matchingShortNames(
  refs: readonly Ref[],
  patterns: readonly string[],
  ignoreCase: boolean | undefined,
): Ref[] {
  const tests = patterns.map((pattern) => compileWildcard(pattern, { ignoreCase }));
  return refs.filter(
    ({ name }) => tests.length === 0 || tests.some((test) => test(name.replace(/^refs\/[^/]+\//, ""))),
  );
}
