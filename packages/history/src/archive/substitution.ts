import {
  checkpoint,
  concatBytes,
  decodeText,
  encodeText,
  GitError,
  limitExceeded,
  quote,
} from "@packwire/bytes";
import { Config } from "@packwire/config";
import { shortenId } from "@packwire/graph";
import { usualIdLength } from "@packwire/graph/internal";
import { DEFAULT_MAX_OBJECT_SIZE, decodeCommit } from "@packwire/object";
import { displayFields } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import { requireObject, type Store } from "@packwire/store";
import { History } from "@packwire/walk";
import { loadDecorations } from "../log/decorations.ts";
import { compileFormat, type LogEntry, type LogSettings } from "../log/placeholders.ts";
import { Signatures } from "../log/signatures.ts";
import { loadMailmap, type Mailmap } from "../mailmap.ts";
import { descriptionOf } from "./description.ts";
import type { ArchiveRequest } from "./options.ts";

const KEYWORD = /\$Format:([^$]*)\$/g;
/** Reading a format can take the square of its length. */
const LONGEST_FORMAT = 4096;
/** One that is padded is left for `compileFormat` to refuse. */
const DESCRIBE = /%%|%[<>|]+\([\w,]*\)%|%\(describe(?::([^)]*))?\)/g;
/** The log's settings do not apply, and nor does its limit to the usual kinds of ref. */
const EVERY_REF = /* @__PURE__ */ new Config([
  { key: "log.initialdecorationset", value: "all", scope: "command" },
]);

const refuse = (message: string) => (): Promise<never> =>
  Promise.reject(new GitError("unsupported", message));

/** `export-subst`: fills in each `$Format:…$` from the commit. The refs and the mailmap are read only if one asks. */
export class Substitution {
  readonly #store: Store;
  readonly #config: Config;
  readonly #request: ArchiveRequest;
  readonly #entry: LogEntry;
  #settings: LogSettings;
  #hasMailmap = false;
  #hasRefs = false;
  #hasDescribed = false;

  private constructor(
    store: Store,
    config: Config,
    request: ArchiveRequest,
    entry: LogEntry,
    idLength: number,
  ) {
    this.#store = store;
    this.#config = config;
    this.#request = request;
    this.#entry = entry;
    this.#settings = {
      shorten: (id) => shortenId(store.objects, id, idLength),
      mailmap: (person) => person,
      decorations: new Map(),
      notesOf: undefined,
      signatures: new Signatures(
        store.hash,
        request.verify ?? refuse("export-subst cannot check a signature for %G"),
      ),
      date: undefined,
    };
  }

  static async of(
    store: Store,
    config: Config,
    id: ObjectId,
    request: ArchiveRequest,
  ): Promise<Substitution> {
    const { content } = await requireObject(store.objects, id, "commit");
    const { tree } = decodeCommit(content, store.hash);
    const parents = (await (await History.of(store)).get(id)).parents;
    const entry = { id, tree, content, parents, commit: displayFields(content) };
    return new Substitution(store, config, request, entry, await usualIdLength(store));
  }

  async apply(content: Uint8Array, path: string): Promise<Uint8Array> {
    const { maxObjectSize = DEFAULT_MAX_OBJECT_SIZE, signal } = this.#request;
    const text = decodeText(content);
    const pieces: Uint8Array[] = [];
    let position = 0;
    let size = 0;
    for (const { 0: keyword, 1: format = "", index } of text.matchAll(KEYWORD)) {
      if (format.length > LONGEST_FORMAT)
        throw new GitError(
          "limit-exceeded",
          `${quote(path)} has a $Format:$ of over ${LONGEST_FORMAT} characters`,
        );
      pieces.push(encodeText(text.slice(position, index) + (await this.#expand(format))));
      position = index + keyword.length;
      size += pieces.at(-1)!.length;
      if (size > maxObjectSize) throw limitExceeded(quote(path), "maxObjectSize", maxObjectSize);
      await checkpoint(signal);
    }
    return concatBytes([...pieces, encodeText(text.slice(position))]);
  }

  async #expand(format: string): Promise<string> {
    if (!this.#hasMailmap && /%[-+ ]?[ac][NEL]/.test(format)) {
      this.#hasMailmap = true;
      this.#settings = { ...this.#settings, mailmap: await this.#loadMailmap() };
    }
    if (!this.#hasRefs && /%[-+ ]?(?:[dD]|\(decorate)/.test(format)) {
      this.#hasRefs = true;
      const decorations = await loadDecorations(this.#store, EVERY_REF, this.#request.env ?? {}, false);
      this.#settings = { ...this.#settings, decorations };
    }
    // There are no notes, reflog or starting ref here, and git leaves their placeholders as they are.
    const known = format.replace(/%%|%(?=[NS])/g, "%%");
    return compileFormat(await this.#describeIn(known))(this.#entry, this.#settings);
  }

  /** A description takes a walk, so git fills in only an archive's first, and leaves the others as they are. */
  async #describeIn(format: string): Promise<string> {
    const isDescribe = (match: string): boolean => match.startsWith("%(");
    const first = this.#hasDescribed
      ? undefined
      : [...format.matchAll(DESCRIBE)].find(([match]) => isDescribe(match));
    const name = first
      ? await descriptionOf(this.#store, this.#entry.id, first[1] ?? "", this.#request.signal)
      : "";
    this.#hasDescribed ||= first !== undefined;
    return format.replace(DESCRIBE, (match, _, index) =>
      index === first?.index ? name.replaceAll("%", "%%") : isDescribe(match) ? `%${match}` : match,
    );
  }

  async #loadMailmap(): Promise<Mailmap> {
    const readFile = refuse("mailmap.file is set: read it, and pass it as the mailmap option");
    return (
      this.#request.mailmap ??
      this.#request.loadMailmap?.() ??
      loadMailmap(this.#store, this.#config, { readFile })
    );
  }
}
