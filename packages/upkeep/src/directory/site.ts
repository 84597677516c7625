import { isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { ifExists } from "@packwire/fs/internal";
import { idLength } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { updatePackList } from "@packwire/store/internal";
import { History } from "@packwire/walk";
import { wantsBitmap } from "../bitmaps.ts";
import { wantsCommitGraph } from "../commit-graph.ts";
import type { Limits, PackFacts, RepositoryFacts } from "../maintenance/plan.ts";
import { countOf, type Site } from "../maintenance/site.ts";
import { exclusively } from "./gc-lock.ts";
import { writeCommitGraph } from "./indexes.ts";
import { sweepLeftovers, sweepLocks } from "./leftovers.ts";
import { mergePackFiles } from "./merge.ts";
import { packSizeLimit } from "./new-packs.ts";
import { isKeptForGood, listLooseFiles, listPackFiles } from "./object-files.ts";
import { listRefFiles } from "./ref-files.ts";
import { bigPackSize, rewritePacks } from "./rewrite.ts";

const MOST_REFS_LOOKED_AT = 2000;
/** How long a prune waits for the pushes that are running. */
const PATIENCE_MS = 5000;

/** A high limit is judged from one of the 256 directories, as in git. */
async function countLoose(store: DirectoryStore, limit: number): Promise<number> {
  if (limit < 256) return (await listLooseFiles(store)).size;
  const sample = (await ifExists(store.fs.readdir(`${store.objectDir}/17`))) ?? [];
  return sample.filter(({ name }) => /^[0-9a-f]+$/.test(name)).length * 256;
}

async function survey(store: DirectoryStore, config: Config, limits: Limits): Promise<RepositoryFacts> {
  const { fs, hash, objectDir, commonDir } = store;
  // Two of half the size limit might not fit in one.
  const tooBig = Math.min(bigPackSize(config), packSizeLimit(config) / 2);
  const packs: PackFacts[] = [];
  let isWhole = true;
  for (const file of await listPackFiles(store)) {
    const { stem, isKept, isCruft, isPromisor, hasBitmap } = file;
    const [stat, index] = [await fs.stat(`${stem}.pack`), await fs.stat(`${stem}.idx`)];
    if (!stat || !index || isCruft) continue;
    if (isPromisor || stat.size >= tooBig || (await isKeptForGood(store, file))) isWhole = false;
    if (isKept || stat.size >= tooBig) continue;
    const time = stat.mtimeSeconds + stat.mtimeNanoseconds / 1e9;
    packs.push({
      name: stem,
      size: stat.size,
      count: countOf(index.size, idLength(hash)),
      time,
      hasBitmap,
      isPromisor,
    });
  }
  const looseObjects = await countLoose(store, limits.looseObjects);
  const has = async (name: string): Promise<boolean> =>
    Boolean((await fs.stat(`${objectDir}/info/${name}`))?.size);
  const takesBitmap = isWhole && wantsBitmap(config, store.bare) && !(await has("alternates"));
  const lacksGraph =
    (packs.length > limits.packs || looseObjects > limits.looseObjects) &&
    wantsCommitGraph(config) &&
    !(await has("commit-graph")) &&
    !(await has("commit-graphs/commit-graph-chain"));
  const isCut = (takesBitmap || lacksGraph) && (await History.of(store)).isCut;
  return {
    packs,
    looseObjects,
    looseRefs: limits.looseRefs === Infinity ? 0 : (await listRefFiles(store, MOST_REFS_LOOKED_AT)).count,
    packedRefsSize: (await fs.stat(`${commonDir}/packed-refs`))?.size ?? 0,
    takesBitmap: takesBitmap && !isCut,
    lacksGraph: lacksGraph && !isCut,
  };
}

export function directorySite(store: DirectoryStore, config: Config): Site {
  return {
    async sweep(isThorough) {
      await sweepLeftovers(store);
      if (store.bare) await sweepLocks(store, isThorough ? Infinity : MOST_REFS_LOOKED_AT);
    },
    survey: (limits) => survey(store, config, limits),
    exclusively: (work) => exclusively(store, work),
    async merge({ packs, takesLoose }, options) {
      const names = new Set(packs);
      const files = (await listPackFiles(store)).filter(({ stem, isKept }) => names.has(stem) && !isKept);
      try {
        await mergePackFiles(store, config, files, { ...options, takesLoose });
      } catch (error) {
        // `git repack` takes no lock, and may have removed a pack, and with it what nothing reaches.
        const left = new Set((await listPackFiles(store)).map(({ stem }) => stem));
        if (isGitError(error, "not-found", "missing-object") && packs.some((stem) => !left.has(stem)))
          return "overtaken";
        throw error;
      }
      if (await store.fs.stat(`${store.objectDir}/info/packs`)) await updatePackList(store);
      return "done";
    },
    writeGraph: ({ signal }) => writeCommitGraph(store, { signal }),
    rewrite: async (options) =>
      (await rewritePacks(store, config, { ...options, patience: PATIENCE_MS })).isSpared ? "spared" : "done",
  };
}
