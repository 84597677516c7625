import { type ByteInput, GitError, quote } from "@packwire/bytes";
import { currentBranch, findDefaultRemote } from "@packwire/client/internal";
import { resolveRevision } from "@packwire/graph";
import type { ArchiveLimits, FileInput, Inventory, RevisionInput, VendoredOrigin } from "@packwire/omnibor";
import { parseRemoteUrl } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import { peel } from "@packwire/walk";
import { type UpstreamOptions, withUpstream } from "../origin/upstream.ts";
import { withPlatform } from "../platform/platform.ts";
import { checkArguments } from "../repository/arguments.ts";
import { Repository } from "../repository/repository.ts";
import { openRevisionAt, parseRevisionUrl } from "./revision.ts";

export interface TakeInventoryOptions extends ArchiveLimits, UpstreamOptions {
  /** Takes the source as a repository, and describes this commit of it. Default for a store or a URL: `HEAD`. */
  revision?: string;
  /** For each directory that was copied from elsewhere, the path or URL of that repository. */
  origins?: Readonly<Record<string, string>>;
}

type Take = (input: FileInput | RevisionInput, directory?: string) => Promise<Inventory>;

const isPath = (address: string): boolean =>
  parseRemoteUrl(address).scheme === "file" && !/^file:/i.test(address);

/** A repository's own path, and the URL of the remote against which git resolves those of its submodules. */
async function whereabouts(store: Store): Promise<Pick<RevisionInput, "url" | "path">> {
  const config = await store.readConfig();
  const remote = findDefaultRemote(config, await currentBranch(store), "fetch");
  const { workTree, commonDir } = inDirectory(store) ?? {};
  return { url: remote && config.getAll(`remote.${remote}.url`)[0], path: workTree ?? commonDir };
}

function originOf([path, address]: [string, string], options: UpstreamOptions): VendoredOrigin {
  return {
    path,
    withRepository: (use) =>
      withUpstream(address, options, async (store) => {
        if (!isPath(address)) return use(store, address);
        const { fs } = withPlatform(options);
        return use(
          store,
          (await whereabouts(store)).url ?? (await fs.realpath(address).catch(() => undefined)),
        );
      }),
  };
}

async function ofStore(
  store: Store,
  take: Take,
  directory: string,
  options: TakeInventoryOptions,
): Promise<Inventory> {
  const { objects } = await Repository.from(store, options);
  const id = await resolveRevision({ ...store, objects }, options.revision ?? "HEAD", { prefer: "commit" });
  return take(
    { objects, commit: await peel(objects, id, "commit"), ...(await whereabouts(store)) },
    directory,
  );
}

async function ofAddress(address: string, take: Take, options: TakeInventoryOptions): Promise<Inventory> {
  const { fs } = withPlatform(options);
  const named = (await fs.stat(address))
    ? { url: address, path: "", revision: "HEAD" }
    : parseRevisionUrl(address);
  const { url, path } = named;
  if (options.revision !== undefined && named.revision !== "HEAD")
    throw new GitError("invalid-argument", "a revision is given twice");
  const revision = options.revision ?? named.revision;
  if (isPath(url) && (await fs.stat(url))?.kind === "directory")
    return withUpstream(url, options, (store) => ofStore(store, take, path, { ...options, revision }));
  const remote = await openRevisionAt({ url, path: "", revision }, options);
  return take({ objects: remote.objects, commit: remote.commit, url }, path).finally(() => remote.close());
}

/**
 * What a bill of materials lists of a directory, a tar, a tar.gz or a zip, by its path or its bytes, or of a commit. That is
 * in a store, or at `<path or URL>[//<directory>][#<revision>]`. A remote one is fetched into memory, without its history.
 */
export async function takeInventory(
  source: string | ByteInput | Store,
  options: TakeInventoryOptions = {},
): Promise<Inventory> {
  checkArguments({ options });
  if (typeof source !== "string" && (typeof source !== "object" || !source))
    throw new GitError("invalid-argument", "source has to be a path, a URL, bytes or a store");
  const omnibor = await import("@packwire/omnibor");
  const origins = Object.entries(options.origins ?? {}).map((entry) => originOf(entry, options));
  const take: Take = (input, directory) => omnibor.takeInventory(input, { ...options, directory, origins });
  if (typeof source !== "string") return "refs" in source ? ofStore(source, take, "", options) : take(source);
  const { fs } = withPlatform(options);
  if (options.revision !== undefined) return ofAddress(source, take, options);
  if (await fs.stat(source)) return take({ fs, path: source });
  if (isPath(source) && !source.includes("#"))
    throw new GitError("not-found", `${quote(source)} does not exist`);
  return ofAddress(source, take, options);
}
