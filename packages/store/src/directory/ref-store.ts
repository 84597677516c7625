import { checkpoint, compareText, concatBytes, isGitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { type FileSystem, LockFile, makeDirectories } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import type { ObjectId } from "@packwire/oid";
import {
  decodeReflog,
  encodePackedRefs,
  encodeReflogEntry,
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
import { FilesTransaction } from "./ref-transaction.ts";

const packedLockTimeout = (config: Config): number => lockTimeout(config, "core.packedRefsTimeout", 1000);

export class DirectoryRefStore implements RefStore {
  readonly #files: RefFiles;
  readonly #context: RefStoreContext;

  constructor(fs: FileSystem, location: RepositoryLocation, context: RefStoreContext) {
    checkRefBackend(context.env, "files");
    this.#files = new RefFiles(fs, location, context.objects.hash);
    this.#context = context;
  }

  async read(name: string): Promise<RefValue | undefined> {
    checkDirectoryRefName(name);
    return this.#files.read(name);
  }

  resolve(name: string): Promise<ResolvedRef> {
    return followRef(name, (next) => this.read(next), this.#context);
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
    return FilesTransaction.prepare(this.#files, updates, {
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
    const resolve = async (name: string): Promise<Ref | undefined> => {
      const ref = await this.#resolveOrWarn(name);
      return ref && (await objects.has(ref.id)) ? ref : undefined;
    };
    const { packRefs } = await import("./ref-packing.ts");
    await packRefs(
      this.#files,
      { resolve, peel: (ref) => this.#peeled(ref) },
      packedLockTimeout(await readConfig()),
    );
  }

  async readLog(name: string): Promise<ReflogEntry[]> {
    checkDirectoryRefName(name);
    const content = await ifExists(this.#files.fs.readFile(this.#files.logPathOf(name)));
    return content ? decodeReflog(content, this.#files.hash) : [];
  }

  async listLogs(): Promise<string[]> {
    return (await this.#files.logNames()).filter(isFullRefName).sort(compareText);
  }

  async editLog(name: string, edit: (entries: ReflogEntry[]) => readonly ReflogEntry[]): Promise<void> {
    const { fs } = this.#files;
    const lock = await this.prepare([{ name, noDeref: true }]);
    try {
      const path = this.#files.logPathOf(name);
      const entries = edit(await this.readLog(name));
      if (entries.length === 0 && !(await fs.stat(path))) return;
      await makeDirectories(fs, parentPath(path));
      await LockFile.replace(fs, path, () => concatBytes(entries.map(encodeReflogEntry)));
    } finally {
      await lock.abort();
    }
  }

  async *#scan(ranges: readonly NameRange[], peel: boolean): AsyncIterable<Ref[]> {
    // A loose ref that leads to no id still hides a packed one.
    const loose: { name: string; ref: Ref | undefined }[] = [];
    for (const name of (await this.#files.looseNames(ranges)).sort(compareText)) {
      const ref = await this.#resolveOrWarn(name);
      loose.push({ name, ref: ref && peel ? await this.#peeled(ref) : ref });
      await checkpoint(undefined);
    }
    const packed = await this.#files.packed();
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

  async #resolveOrWarn(name: string): Promise<Ref | undefined> {
    try {
      const { name: target, id } = await this.resolve(name);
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
