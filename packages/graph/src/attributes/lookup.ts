import type { Assignment, AttributesFile, AttributeValue } from "./parse.ts";

export interface AttributeSources {
  /** The machine's file, which is the weakest, and then the user's own. */
  readonly system: Uint8Array | undefined;
  readonly global: Uint8Array | undefined;
  /** `info/attributes`, which is the strongest. */
  readonly info: Uint8Array | undefined;
  /** Reads the `.gitattributes` at a path from the top of the work tree. */
  readonly read: (path: string) => Promise<Uint8Array | undefined>;
  readonly ignoreCase: boolean;
}

const BUILT_IN: AttributesFile = {
  rulesFor: () => [],
  macros: new Map([["binary", ["diff", "merge", "text"].map((name) => [name, false])]]),
};

/** A file of rules, and the directory it is in: empty, or ending in a slash. */
type Layer = readonly [directory: string, file: AttributesFile];

/** Finds the attributes of paths. */
export interface Attributes {
  /** A directory is given with a final slash. */
  of(path: string): Promise<ReadonlyMap<string, AttributeValue>>;
  /** For a walk that never goes back: keeps only what is known of the directories above this path. */
  forgetAllBut(path: string): void;
}

/** Each directory's file is read once. */
export class LayeredAttributes implements Attributes {
  readonly #sources: AttributeSources;
  #info: Layer[] | undefined;
  /** For each directory, the layers that apply in it, strongest first, without `info/attributes`. */
  readonly #layers = new Map<string, Layer[]>();

  constructor(sources: AttributeSources) {
    this.#sources = sources;
  }

  async of(path: string): Promise<ReadonlyMap<string, AttributeValue>> {
    this.#info ??= await this.#parse("", this.#sources.info);
    const layers = [
      ...this.#info,
      ...(await this.#layersIn(path.slice(0, path.lastIndexOf("/", path.length - 2) + 1))),
    ];
    const values = new Map<string, AttributeValue>();
    // Going from the strongest to the weakest, the first word on each attribute stands.
    const assign = (assignments: readonly Assignment[]): void => {
      const pending = [...assignments];
      for (let next = pending.pop(); next; next = pending.pop()) {
        const [name, value] = next;
        if (values.has(name)) continue;
        values.set(name, value);
        // Only files at the top can define macros.
        const macro =
          value === true && layers.find(([directory, file]) => directory === "" && file.macros.has(name));
        if (macro) pending.push(...macro[1].macros.get(name)!);
      }
    };
    for (const [directory, file] of layers)
      for (const { assignments } of file.rulesFor(path.slice(directory.length))) assign(assignments);
    return values;
  }

  forgetAllBut(path: string): void {
    for (const directory of this.#layers.keys())
      if (!path.startsWith(directory)) this.#layers.delete(directory);
  }

  async #layersIn(directory: string): Promise<Layer[]> {
    let layers = this.#layers.get(directory);
    if (!layers) {
      const outer =
        directory === "" ? await this.#weakest() : await this.#layersIn(directory.replace(/[^/]*\/$/, ""));
      layers = [
        ...(await this.#parse(directory, await this.#sources.read(`${directory}.gitattributes`))),
        ...outer,
      ];
      this.#layers.set(directory, layers);
    }
    return layers;
  }

  async #weakest(): Promise<Layer[]> {
    const { global, system } = this.#sources;
    return [...(await this.#parse("", global)), ...(await this.#parse("", system)), ["", BUILT_IN]];
  }

  async #parse(directory: string, content: Uint8Array | undefined): Promise<Layer[]> {
    if (!content) return [];
    const { parseAttributes } = await import("./parse.ts");
    return [[directory, parseAttributes(content, this.#sources.ignoreCase)]];
  }
}
