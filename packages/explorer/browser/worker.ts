import { GitError, quote } from "@packwire/bytes";
import { algorithmOf, objectTypes } from "@packwire/oid";
import { Areas } from "./areas.ts";
import { type Entry, readCatalog } from "./catalog.ts";
import { viewObject } from "./content.ts";
import type { Questions, Reply, Request, Step } from "./messages.ts";
import { assignPaths } from "./paths.ts";

const send = (reply: Reply): void => postMessage(reply);

let entries: readonly Entry[] = [];
let areas = new Areas([]);
let reported = -Infinity;

function report(step: Step): void {
  if (performance.now() - reported < 50) return;
  reported = performance.now();
  send({ step });
}

const questions: Questions = {
  async open(files) {
    const catalog = await readCatalog(files, report);
    ({ entries } = catalog);
    await assignPaths(entries, report);
    areas = new Areas(entries);
    const depths: number[] = [];
    const types = objectTypes.map((type) => ({ type, count: 0, size: 0, stored: 0 }));
    for (const { type, size, stored, depth } of entries) {
      const totals = types[objectTypes.indexOf(type)]!;
      totals.count++;
      totals.size += size;
      totals.stored += stored;
      depths[depth] = (depths[depth] ?? 0) + 1;
    }
    return {
      hash: entries[0] ? algorithmOf(entries[0].id) : "",
      packs: catalog.packs,
      loose: catalog.loose,
      types,
      depths,
    };
  },

  area: async (key, order) => areas.view(key, order),

  async object(typed) {
    const prefix = typed.trim().toLowerCase();
    const [found, ...others] = entries.filter(({ id }) => id.startsWith(prefix));
    if (!found) throw new GitError("not-found", `no object's id starts with ${quote(prefix)}`);
    if (others.some(({ id }) => id !== found.id))
      throw new GitError("ambiguous", `more than one id starts with ${quote(prefix)}`);
    return viewObject(found);
  },
};

addEventListener("message", ({ data: { serial, name, args } }: MessageEvent<Request>) =>
  (questions[name] as (...args: unknown[]) => Promise<unknown>)(...args).then(
    (value) => send({ serial, value }),
    (error: Error) => send({ serial, error: error.message }),
  ),
);
