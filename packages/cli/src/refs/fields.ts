import type { Config } from "@packwire/config";
import { compileRefFormat, RefAtoms, splitRefFormat } from "@packwire/history/internal";
import type { Ref, Store } from "@packwire/store";
import type { Context } from "../context.ts";
import { exitWith } from "../exit.ts";
import { mailmapOf } from "../repository/mailmap.ts";
import { idFormatter, revisionsOf } from "../repository/revisions.ts";

export function atomsOf(context: Context, store: Store, config: Config): RefAtoms {
  return new RefAtoms(
    {
      objects: async () => (await revisionsOf(context)).objects,
      history: async () => (await revisionsOf(context)).history(),
      resolve: async (revision) => (await revisionsOf(context)).resolve(revision, "commit"),
      signal: context.signal,
      shorten: async (id, length) => (await idFormatter(context, length))(id),
      loadMailmap: () => mailmapOf(context),
    },
    store,
    config,
  );
}

/** To git, a placeholder that is not closed is a misuse, and any other fault in a format is fatal. */
export function refFormatter(format: string, atoms: RefAtoms): (ref: Ref) => Promise<string> {
  try {
    splitRefFormat(format);
  } catch (error) {
    exitWith(129, "invalid-argument")(error);
  }
  return compileRefFormat(format, atoms);
}
