import { type ByteStream, collectBytes, decodeText, GitError, quote } from "@packwire/bytes";
import { DEFAULT_MAX_OBJECT_SIZE, decodeLooseObject, forEachLink, type RawObject } from "@packwire/object";
import { algorithmOf, type HashAlgorithm, hashObject, isId, type ObjectId, readId } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import type { Connection, ListedRef, RemoteUrl } from "@packwire/protocol";
import {
  type DownloadRequest,
  type DownloadTarget,
  type FetchSource,
  NOT_SHALLOW,
  refuseTrimming,
  withPrefixes,
} from "./source.ts";

const LARGEST_LISTING = 2 ** 28;

/** A repository's own files on a plain web server, listed by `git update-server-info`. */
export class DumbSource implements FetchSource {
  readonly url: RemoteUrl;
  readonly hash: HashAlgorithm;
  readonly #connection: Connection;
  readonly #refs: ListedRef[];
  /** The names of the packs that have not been fetched, with their indexes once those are. */
  #packs: Map<string, PackIndex | undefined> | undefined;

  private constructor(url: RemoteUrl, connection: Connection, refs: ListedRef[]) {
    this.url = url;
    this.hash = refs[0]?.id ? algorithmOf(refs[0].id) : "sha1";
    this.#connection = connection;
    this.#refs = refs;
  }

  static async open(url: RemoteUrl, connection: Connection): Promise<DumbSource> {
    try {
      const refs: ListedRef[] = [];
      for (const line of (await readText(connection.receive())).split(/\r?\n/).filter(Boolean)) {
        const [id = "", name] = line.split("\t");
        if (!name || !isId(id) || id.length !== (refs[0]?.id ?? id).length) {
          throw new GitError(
            "protocol",
            `${quote(url.text)} has no valid info/refs: is it a Git repository?`,
          );
        }
        if (name === `${refs.at(-1)?.name}^{}`) refs.push({ ...refs.pop()!, peeled: id });
        else refs.push({ name, id });
      }
      const head = (await readText(await connection.readFile?.("HEAD"))).trim();
      const target = /^ref:\s*(\S+)$/.exec(head)?.[1];
      const id = isId(head) ? head : refs.find(({ name }) => name === target)?.id;
      return new DumbSource(
        url,
        connection,
        id ? [{ name: "HEAD", id, ...(target && { target }) }, ...refs] : refs,
      );
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  async listRefs(prefixes: readonly string[] = []): Promise<ListedRef[]> {
    return withPrefixes(this.#refs, prefixes);
  }

  async download(request: DownloadRequest, target: DownloadTarget): Promise<void> {
    refuseTrimming(request, "a dumb HTTP server");
    for (let missing = await target.findMissing(); missing.length > 0; missing = await target.findMissing()) {
      const pending = new Set(missing);
      for (const id of pending) {
        if (await target.objects.has(id)) continue;
        const object = await this.#readLoose(id);
        if (!object) {
          await this.#fetchPackWith(id, target);
          continue;
        }
        await target.writeObject(object);
        forEachLink(object, this.hash, (_, bytes, offset) => pending.add(readId(bytes, offset, this.hash)));
      }
    }
  }

  close(): Promise<void> {
    return this.#connection.close();
  }

  async #readLoose(id: ObjectId): Promise<RawObject | undefined> {
    const file = await this.#connection.readFile?.(`objects/${id.slice(0, 2)}/${id.slice(2)}`);
    const object = file && decodeLooseObject(await collectBytes(file, { maxSize: DEFAULT_MAX_OBJECT_SIZE }));
    if (object && hashObject(object.type, object.content, this.hash) !== id) {
      throw new GitError("corrupt-object", `the server's object ${id} does not match its id`);
    }
    return object;
  }

  async #fetchPackWith(id: ObjectId, target: DownloadTarget): Promise<void> {
    const read = async (path: string): Promise<ByteStream | undefined> =>
      this.#connection.readFile?.(`objects/${path}`);
    this.#packs ??= new Map(
      Array.from(
        (await readText(await read("info/packs"))).matchAll(/^P (pack-[0-9a-f]+)\.pack/gm),
        ([, name]) => [name!, undefined],
      ),
    );
    for (let [name, index] of this.#packs) {
      const file = index ? undefined : await read(`pack/${name}.idx`);
      if (file)
        index = await PackIndex.open(await collectBytes(file, { maxSize: DEFAULT_MAX_OBJECT_SIZE }), {
          hash: this.hash,
        });
      this.#packs.set(name, index);
      const pack = (await index?.findOffset(id)) === undefined ? undefined : await read(`pack/${name}.pack`);
      if (!pack) continue;
      this.#packs.delete(name);
      return target.writePack(pack, NOT_SHALLOW);
    }
    throw new GitError("missing-object", `the server does not have the object ${id}`);
  }
}

async function readText(file: ByteStream | undefined): Promise<string> {
  return file ? decodeText(await collectBytes(file, { maxSize: LARGEST_LISTING })) : "";
}
