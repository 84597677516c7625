import { encodeText } from "@packwire/bytes";
import { type Assignment, type AttributesFile, type AttributeValue, parseAttributes } from "./parse.ts";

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

const BUILT_IN = "[attr]binary -diff -merge -text";

/** A file of rules, and the directory it is in: empty, or ending in a slash. */
type Layer = readonly [directory: string, file: AttributesFile];

/** Finds the attributes of paths. Each directory's file is read once. */
export class Attributes {
  readonly #sources: AttributeSources;
  readonly #info: Layer[];
  readonly #weakest: Layer[];
  /** For each directory, the layers that apply in it, strongest first, without `info/attributes`. */
  readonly #layers = new Map<string, Layer[]>();

  constructor(sources: AttributeSources) {
    this.#sources = sources;
    this.#info = this.#parse("", sources.info);
    this.#weakest = [sources.global, sources.system, encodeText(BUILT_IN)].flatMap((file) =>
      this.#parse("", file),
    );
  }

  async of(path: string): Promise<ReadonlyMap<string, AttributeValue>> {
    const layers = [...this.#info, ...(await this.#layersIn(path.slice(0, path.lastIndexOf("/") + 1)))];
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
    for (const [directory, { rules }] of layers) {
      const relative = path.slice(directory.length);
      for (let i = rules.length - 1; i >= 0; i--)
        if (rules[i]!.matches(relative)) assign(rules[i]!.assignments);
    }
    return values;
  }

  async #layersIn(directory: string): Promise<Layer[]> {
    let layers = this.#layers.get(directory);
    if (!layers) {
      const outer =
        directory === "" ? this.#weakest : await this.#layersIn(directory.replace(/[^/]*\/$/, ""));
      layers = [...this.#parse(directory, await this.#sources.read(`${directory}.gitattributes`)), ...outer];
      this.#layers.set(directory, layers);
    }
    return layers;
  }

  #parse(directory: string, content: Uint8Array | undefined): Layer[] {
    return content ? [[directory, parseAttributes(content, this.#sources.ignoreCase)]] : [];
  }
}
