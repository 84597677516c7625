import { collectBytes, decodeText, isGitError } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";
import { isId, type ObjectId } from "@packwire/oid";
import { type DirectoryStore, findRepository, openStore, type Store } from "@packwire/store";
import { findAlternates, inDirectory } from "@packwire/store/internal";
import type { Call } from "../call.ts";

async function readTips(
  { settings: { config }, programs, channel, clock }: Call,
  store: DirectoryStore,
  gitDir: string,
): Promise<string[]> {
  const location = await findRepository(store.fs, gitDir);
  if (!location) return [];
  const line = config.get("core.alternateRefsCommand");
  if (line !== undefined) {
    const output = programs?.output(store, {
      line,
      args: [gitDir],
      signal: channel.signal,
      timeout: clock.timeout,
    });
    return output ? decodeText(await collectBytes(output)).split("\n") : [];
  }
  // They match as the patterns of `for-each-ref` do: up to a slash, or as wildcards.
  const tests = (config.get("core.alternateRefsPrefixes")?.match(/\S+/g) ?? []).flatMap((prefix) => [
    (name: string) => `${name}/`.startsWith(prefix.replace(/\/?$/, "/")),
    compileWildcard(prefix, { pathname: true }),
  ]);
  const lender = await openStore(store.fs, location);
  const refs = await lender.refs.list().finally(lender.close);
  return refs
    .filter(({ name }) => tests.length === 0 || tests.some((test) => test(name)))
    .map(({ id }) => id);
}

/** The values of the refs of the repositories that this one borrows objects from. One that cannot be read has none. */
export async function listAlternateTips(call: Call, given: Store): Promise<ObjectId[]> {
  const store = inDirectory(given);
  if (!store) return [];
  const tips = new Set<ObjectId>();
  for (const directory of await findAlternates(store.fs, store.objectDir, [], undefined)) {
    const gitDir = /^(.+)\/objects$/s.exec(directory)?.[1];
    try {
      for (const id of gitDir ? await readTips(call, store, gitDir) : [])
        if (isId(id, store.hash)) tips.add(id);
    } catch (error) {
      if (!isGitError(error) || call.channel.signal.aborted) throw error;
    }
  }
  return [...tips];
}
