/** Is handed the function that lets a repack at a pack again. */
export type Keep = (release: () => Promise<void>) => void;

/** Until a ref names it, a new pack is garbage to `git repack -ad`. Those that `work` fetches are safe until it ends. */
export async function keepingPacks<Result>(work: (keep: Keep) => Promise<Result>): Promise<Result> {
  const releases: Parameters<Keep>[0][] = [];
  try {
    return await work((release) => releases.push(release));
  } finally {
    for (const release of releases) await release();
  }
}
