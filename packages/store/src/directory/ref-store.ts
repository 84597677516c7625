import { checkpoint, compareText, isGitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { type FileSystem, LockFile } from "@packwire/fs";
import type { ObjectId } from "@packwire/oid";
import {
  encodePackedRefs,
  followRef,
  isFullRefName,
  type NameRange,
  type ReflogEntry,
  type RefValue,
  type ResolvedRef,
} from "@packwire/refs";
import { overlay, prefixRange } from "@packwire/refs/internal";
import { peelTags } from "../reading.ts";
import { loggingFor, type RefStoreContext } from "../ref-logging.ts";
import { checkDirectoryRefName, checkUpdateNames } from "../ref-names.ts";
import {
  alreadyHasRefs,
  checkInitialRefs,
  checkNotQuarantined,
  checkRefBackend,
  lockTimeout,
} from "../ref-rules.ts";
import { withScan } from "../ref-scan.ts";
import type { Ref, RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "../refs.ts";
import type { RepositoryLocation } from "./location.ts";
import { RefFiles } from "./ref-files.ts";
import { type RefDisk, RefLocks } from "./ref-locks.ts";
import { FilesTransaction } from "./ref-transaction.ts";

const packedLockTimeout = (config: Config): number => lockTimeout(config, "core.packedRefsTimeout", 1000);

let loading: Promise<typeof import("./ref-logs.ts")> | undefined;

/** A clone reads no log. The promise is kept, because a gc reads every one. */
function refLogs(): NonNullable<typeof loading> {
  loading ??= import("./ref-logs.ts");
  return loading;
}

function readRef(files: RefFiles, name: string): Promise<RefValue | undefined> {
  checkDirectoryRefName(name);
  return files.read(name);
}

export class DirectoryRefStore implements RefStore {
  readonly #files: RefFiles;
  readonly #context: RefStoreContext;
  #probed: Promise<() => RefDisk> | undefined;

  constructor(fs: FileSystem, location: RepositoryLocation, context: RefStoreContext) {
    checkRefBackend(context.env, "files");
    this.#files = new RefFiles(fs, location, context.objects.hash);
    this.#context = context;
  }

  async read(name: string): Promise<RefValue | undefined> {
    return readRef((await this.#disk()).files, name);
  }

  async resolve(name: string): Promise<ResolvedRef> {
    return this.#resolve((await this.#disk()).files, name);
  }

  readonly list: RefStore["list"] = withScan(
    async ({ prefix = "", peel = false } = {}) => {
      const batches: Ref[][] = [];
      for await (const batch of this.#scan([prefixRange(prefix)], peel)) batches.push(batch);
      return batches.flat();
    },
    (ranges, peel) => this.#scan(ranges, peel),
  );

  async update(updates: readonly RefUpdate[], options?: RefUpdateOptions): Promise<void> {
    await (await this.prepare(updates, options)).commit();
  }

  async prepare(updates: readonly RefUpdate[], options: RefUpdateOptions = {}): Promise<RefTransaction> {
    const { objects = this.#context.objects } = options;
    checkNotQuarantined(this.#context.env);
    checkUpdateNames(updates, checkDirectoryRefName);
    const config = await this.#context.readConfig();
    return FilesTransaction.prepare(await this.#disk(), updates, {
      ...options,
      objects,
      maxSymrefDepth: this.#context.maxSymrefDepth,
      ...loggingFor(this.#context, config, options),
      lockTimeout: lockTimeout(config, "core.filesRefLockTimeout", 100),
      packedLockTimeout: packedLockTimeout(config),
    });
  }

  async initialize(refs: readonly Pick<Ref, "name" | "id">[]): Promise<void> {
    checkNotQuarantined(this.#context.env);
    const packed = await checkInitialRefs(this.#context.objects, refs);
    await LockFile.replace(this.#files.fs, this.#files.packedPath, async () => {
      const [existing] = await this.list();
      if (existing) throw alreadyHasRefs(existing.name);
      return packed.length > 0 ? encodePackedRefs(packed) : undefined;
    });
  }

  async compact(): Promise<void> {
    const { objects, readConfig } = this.#context;
    const { files } = await this.#disk();
    const resolve = async (name: string): Promise<Ref | undefined> => {
      const ref = await this.#resolveOrWarn(files, name);
      return ref && (await objects.has(ref.id)) ? ref : undefined;
    };
    const { packRefs } = await import("./ref-packing.ts");
    await packRefs(
      files,
      { resolve, peel: (ref) => this.#peeled(ref) },
      packedLockTimeout(await readConfig()),
    );
  }

  async readLog(name: string): Promise<ReflogEntry[]> {
    return (await refLogs()).readLog((await this.#disk()).files, name);
  }

  async listLogs(): Promise<string[]> {
    return (await refLogs()).listLogs((await this.#disk()).files);
  }

  async editLog(name: string, edit: (entries: ReflogEntry[]) => readonly ReflogEntry[]): Promise<void> {
    const { files } = await this.#disk();
    const lock = await this.prepare([{ name, noDeref: true }]);
    try {
      await (await refLogs()).rewriteLog(files, name, edit);
    } finally {
      await lock.abort();
    }
  }

  /** The disk is asked, and not `core.ignoreCase`: a repository may have been copied here, and a server's rules go by exact names. */
  async #disk(): Promise<RefDisk> {
    const files = this.#files;
    this.#probed ??= (async () => {
      const ignoresCase = Boolean(await files.fs.lstat(`${files.location.commonDir}/rEFS`));
      if (ignoresCase || files.fs.platform?.refuseName)
        return (await import("./ref-folding.ts")).foldingRefFiles(files, ignoresCase, this.#context);
      return () => ({ files, newLocks: (timeout: number) => new RefLocks(files, timeout) });
    })().catch((error) => {
      this.#probed = undefined;
      throw error;
    });
    return (await this.#probed)();
  }

  #resolve(files: RefFiles, name: string): Promise<ResolvedRef> {
    return followRef(name, (next) => readRef(files, next), this.#context);
  }

  async *#scan(ranges: readonly NameRange[], peel: boolean): AsyncIterable<Ref[]> {
    const { files } = await this.#disk();
    // A loose ref that leads to no id still hides a packed one.
    const loose: { name: string; ref: Ref | undefined }[] = [];
    for (const name of (await files.looseNames(ranges)).sort(compareText)) {
      const ref = await this.#resolveOrWarn(files, name);
      loose.push({ name, ref: ref && peel ? await this.#peeled(ref) : ref });
      await checkpoint(undefined);
    }
    const packed = await files.packed();
    for (const batch of overlay<Ref | (typeof loose)[number]>(packed.scan(ranges), [loose])) {
      const refs: Ref[] = [];
      for (const item of batch) {
        const { name } = item;
        if ("ref" in item) refs.push(...(item.ref ? [item.ref] : []));
        else if (!isFullRefName(name))
          this.#context.onWarning?.(`ignoring ref with broken name ${quote(name)}`);
        else if (peel && !packed.fullyPeeled) refs.push(await this.#peeled({ name, id: item.id }));
        else refs.push(item.peeled && !peel ? { name, id: item.id } : item);
      }
      yield refs;
    }
  }

  async #resolveOrWarn(files: RefFiles, name: string): Promise<Ref | undefined> {
    try {
      const { name: target, id } = await this.#resolve(files, name);
      return id && (target === name ? { name, id } : { name, id, target });
    } catch (error) {
      if (!isGitError(error, "corrupt-ref", "invalid-ref-name", "limit-exceeded")) throw error;
      this.#context.onWarning?.(`ignoring broken ref ${quote(name)}`);
      return undefined;
    }
  }

  async #peeled(ref: Ref): Promise<Ref> {
    let peeled: ObjectId = ref.id;
    try {
      peeled = (await peelTags(this.#context.objects, ref.id)).id;
    } catch (error) {
      if (!isGitError(error, "missing-object")) throw error;
    }
    return peeled === ref.id ? ref : { ...ref, peeled };
  }
}
