import { type HashAlgorithm, type ObjectId, parseIdPrefix } from "@packwire/oid";
import type { PackIndex } from "@packwire/pack-index";
import { listLoose, type ObjectLayer } from "./object-layer.ts";

/** Finds the ids in some layers by how they start. Each answer is in order. */
export class IdSearch {
  readonly #layers: readonly ObjectLayer[];
  readonly #hash: HashAlgorithm;
  /** For quick searches: the loose ids by their first two digits, and when that was started afresh. */
  #recent: { readonly at: number; readonly loose: Map<string, ObjectId[]> } | undefined;

  constructor(layers: readonly ObjectLayer[], hash: HashAlgorithm) {
    this.#layers = layers;
    this.#hash = hash;
  }

  async withPrefix(text: string, options: { quick?: boolean }): Promise<ObjectId[]> {
    const prefix = parseIdPrefix(text, this.#hash);
    const digits = prefix.slice(0, 2);
    const isStale = !options.quick || !this.#recent || Date.now() - this.#recent.at > 1000;
    if (isStale) this.#recent = { at: Date.now(), loose: new Map() };
    const { loose } = this.#recent!;
    if (!loose.has(digits)) loose.set(digits, await listLoose(this.#layers, digits));
    const found = loose.get(digits)!.filter((id) => id.startsWith(prefix));
    return this.#withPacked(found, isStale, (index) => index.findByPrefix(prefix));
  }

  async withFirstByte(firstByte: number): Promise<ObjectId[]> {
    const loose = await listLoose(this.#layers, firstByte.toString(16).padStart(2, "0"));
    return this.#withPacked(loose, true, async (index) => {
      const bucket: ObjectId[] = [];
      for await (const { id } of index.entries({ firstByte })) bucket.push(id);
      return bucket;
    });
  }

  /** Loose files are listed before packs are searched, since a gc may move an object from one to the other meanwhile. */
  async #withPacked(
    loose: ObjectId[],
    refresh: boolean,
    search: (index: PackIndex) => Promise<ObjectId[]>,
  ): Promise<ObjectId[]> {
    let found = loose;
    for (const { packs } of this.#layers) {
      if (refresh) await packs.refresh("afterMiss");
      found = found.concat(await packs.collect(search));
    }
    return found.length < 2 ? found : found.sort().filter((id, index, ids) => id !== ids[index - 1]);
  }
}
