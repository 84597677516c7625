import { type Config, type Environment, parseBoolean } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { Attributes } from "../attributes/lookup.ts";
import type { AttributeValue } from "../attributes/parse.ts";
import { readRuleFile, userRuleFile, withoutMark } from "../rules/rule-files.ts";
import { Conversion } from "./conversion.ts";

export interface ConverterOptions {
  fs: FileSystem;
  config: Config;
  /** Says where the user's own attributes file is. */
  env?: Environment;
  /** Holds `info/attributes`. */
  commonDir?: string;
  /** Where the `.gitattributes` files are: in this work tree, or in blobs that a function reads by path. */
  attributes: string | ((path: string) => Promise<Uint8Array | undefined>) | undefined;
}

/** Works out each path's `Conversion` from its attributes and the configuration. */
export class Converter {
  readonly #attributes: Attributes;

  readonly #autoCrlf: boolean | "input";
  readonly #prefersCrlf: boolean;

  private constructor(attributes: Attributes, config: Config) {
    this.#attributes = attributes;

    this.#autoCrlf = config.getBooleanOr("core.autocrlf", "input") ?? false;
    this.#prefersCrlf =
      this.#autoCrlf === true || (!this.#autoCrlf && config.get("core.eol")?.toLowerCase() === "crlf");
  }

  static async create({
    fs,
    config,
    env = {},
    commonDir,
    attributes: source,
  }: ConverterOptions): Promise<Converter> {
    const read = async (path: string | undefined): Promise<Uint8Array | undefined> =>
      path ? withoutMark(await ifExists(fs.readFile(path))) : undefined;
    const fromWorkTree = async (path: string): Promise<Uint8Array | undefined> =>
      source === undefined ? undefined : readRuleFile(fs, `${source}/${path}`);
    const attributes = new Attributes({
      system: parseBoolean(env.GIT_ATTR_NOSYSTEM ?? "") ? undefined : await read("/etc/gitattributes"),
      global: await read(userRuleFile(config, env, "attributes")),
      info: await read(commonDir && `${commonDir}/info/attributes`),
      read: typeof source === "function" ? source : fromWorkTree,
      ignoreCase: config.getBoolean("core.ignoreCase") ?? false,
    });
    return new Converter(attributes, config);
  }

  /** A path's attributes: true if set, false if unset, or a value. */
  attributesOf(path: string): Promise<ReadonlyMap<string, AttributeValue>> {
    return this.#attributes.of(path);
  }

  /** `path` is from the top of the work tree. */
  async conversionFor(path: string): Promise<Conversion> {
    const attributes = await this.#attributes.of(path);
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

    return new Conversion({
      text: stated === undefined ? implied : stated === "auto" ? stated : Boolean(stated),
      crlf: eol ? eol === "crlf" : this.#prefersCrlf,
      ident: attributes.get("ident") === true,
      encoding: recodes ? (await import("./encoding.ts")).fileEncoding(encoding) : undefined,
      filter: named("filter"),
    });
  }
}
