import { GitError, quote } from "@packwire/bytes";
import { decodeLsRefsArguments, type ListedRef } from "@packwire/protocol";
import { streamLsRefsResponse } from "@packwire/protocol/internal";
import type { Store } from "@packwire/store";
import type { Call } from "../call.ts";
import { RefView } from "../ref-view.ts";
import { MOST_NAMES, noteNames } from "./recent-names.ts";

/** The prefixes are only a hint, and looking for very many is slower than listing everything. */
const MOST_PREFIXES = 1024;

export function unbornPolicy({ settings }: Call): string {
  const value = settings.config.get("lsrefs.unborn") ?? "advertise";
  if (/^(?:advertise|allow|ignore)$/.test(value)) return value;
  throw new GitError("invalid-config", `invalid value for 'lsrefs.unborn': ${quote(value)}`);
}

export async function listRefs(call: Call, store: Store, lines: readonly string[]): Promise<void> {
  const { peel = false, symrefs, unborn, prefixes: asked = [] } = decodeLsRefsArguments(lines);
  const prefixes = asked.length === 0 || asked.length > MOST_PREFIXES ? [""] : asked;
  const view = new RefView(call, store);
  const mayBeUnborn =
    unborn &&
    symrefs &&
    unbornPolicy(call) !== "ignore" &&
    prefixes.some((prefix) => "HEAD".startsWith(prefix));

  async function* batches(): AsyncIterable<readonly ListedRef[]> {
    const target = mayBeUnborn ? await view.unbornBranch() : undefined;
    if (target) yield [{ name: "HEAD", id: undefined, target }];
    let room = prefixes === asked ? MOST_NAMES : 0;
    for await (const batch of view.scan({ prefixes, peel })) {
      if (room > 0) noteNames(batch.slice(0, room));
      room -= batch.length;
      yield symrefs ? batch : batch.map((ref) => (ref.target ? { ...ref, target: undefined } : ref));
    }
  }
  await call.channel.sendEncoded(streamLsRefsResponse(batches()));
}
