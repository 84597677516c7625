import type { Config } from "@packwire/config";
import { type AttributePlaces, loadAttributes } from "../attributes/load.ts";
import type { Attributes } from "../attributes/lookup.ts";
import type { AttributeValue } from "../attributes/parse.ts";
import type { Conversion } from "./conversion.ts";

const UNCHANGED: Omit<Conversion, "filter"> = {
  altersCheckout: false,
  altersCheckin: false,
  toFile: (blob) => blob,
  toBlob: (file) => file,
};

/** Most trees convert nothing. The promise is kept, because an `import()` for each file would be slow. */
let loading: Promise<typeof import("./conversion.ts")> | undefined;

/** Works out each path's `Conversion` from its attributes and the configuration. */
export class Converter {
  readonly #attributes: Attributes;

  readonly #autoCrlf: boolean | "input";
  readonly #prefersCrlf: boolean;

  constructor(attributes: Attributes, config: Config) {
    this.#attributes = attributes;

    this.#autoCrlf = config.getBooleanOr("core.autocrlf", "input") ?? false;
    this.#prefersCrlf =
      this.#autoCrlf === true || (!this.#autoCrlf && config.get("core.eol")?.toLowerCase() === "crlf");
  }

  static async create(places: AttributePlaces): Promise<Converter> {
    return new Converter(await loadAttributes(places), places.config);
  }

  /** A path's attributes: true if set, false if unset, or a value. */
  attributesOf(path: string): Promise<ReadonlyMap<string, AttributeValue>> {
    return this.#attributes.of(path);
  }

  /** `path` is from the top of the work tree. */
  async conversionFor(path: string): Promise<Conversion> {
    return this.conversionWith(await this.#attributes.of(path));
  }

  /** The same, for a caller that has the path's attributes already. */
  async conversionWith(attributes: ReadonlyMap<string, AttributeValue>): Promise<Conversion> {
    const named = (name: string): string | undefined => {
      const value = attributes.get(name);
      return typeof value === "string" && value !== "" ? value : undefined;
    };
    const isKnown = (value: AttributeValue): boolean =>
      typeof value === "boolean" || value === "auto" || value === "input";
    // `crlf` is the older name of `text`.
    const stated = [attributes.get("text"), attributes.get("crlf")].find(isKnown);
    const eol =
      ["lf", "crlf"].find((ending) => ending === named("eol")) ?? (stated === "input" ? "lf" : undefined);
    const implied = eol ? true : this.#autoCrlf && "auto";
    const encoding = named("working-tree-encoding");
    const recodes = encoding && !/^utf-?8$/i.test(encoding);
    const text = stated === undefined ? implied : stated === "auto" ? stated : Boolean(stated);
    const ident = attributes.get("ident") === true;
    const filter = named("filter");
    if (!text && !ident && !recodes) return { ...UNCHANGED, filter };

    loading ??= import("./conversion.ts");
    return (await loading).createConversion({
      text,
      crlf: eol ? eol === "crlf" : this.#prefersCrlf,
      ident,
      encoding: recodes ? (await import("./encoding.ts")).fileEncoding(encoding) : undefined,
      filter,
    });
  }
}
