import { compareText, encodeText } from "@packwire/bytes";
import { type HashAlgorithm, hashObject, IdSet, type ObjectId } from "@packwire/oid";

/** A file whose origin is sought. */
export interface OriginFile {
  /** From the top of the copy, with `/` between names. */
  readonly path: string;
  /** Its blob id in the repository's hash, and after that any that it would have with other line ends. */
  readonly ids: readonly ObjectId[];
  /** The ids are those of a symbolic link's target. */
  readonly isLink?: boolean;
}

export interface CopiedFile extends OriginFile {
  /** Its place among the copy's files. */
  readonly index: number;
  readonly name: string;
  readonly directory: CopiedDirectory;
  /** Whether it is evidence that a repository has this content too. */
  readonly isTelling: boolean;
}

export interface CopiedDirectory {
  /** Empty, or ending in a slash. */
  readonly prefix: string;
  readonly name: string;
  readonly parent?: CopiedDirectory;
  readonly files: Map<string, CopiedFile>;
  readonly directories: Map<string, CopiedDirectory>;
}

/** Unrelated projects have these in common, byte for byte. */
const BOILERPLATE =
  /^(?:(?:(?:mit|apache|bsd)[-_])?(?:(?:un)?licen[cs]e|copying|copyright|notice|code[-_]of[-_]conduct)(?:[-_.](?:mit|apache|bsd|isc|[al]?gpl|mpl|lesser|lib|v?\d+))*(?:\.(?:md|markdown|txt|rst))?|\.(?:git(?:ignore|attributes|keep)|keep|npm(?:ignore|rc)|editorconfig))$/i;
const BLANKS = ["", "\n", "\r\n"];

/** The files whose origin is sought, by directory and by content. */
export class Copy {
  readonly top: CopiedDirectory = { prefix: "", name: "", files: new Map(), directories: new Map() };
  /** In byte order. Of two with one path, the later counts, as it would if an archive were extracted. */
  readonly files: readonly CopiedFile[];
  /** Every id that a file has, and by its number there, the files that have it. */
  readonly ids: IdSet;
  readonly owners: CopiedFile[][] = [];
  /** It is one file, which is compared with a file and not with a directory. */
  readonly isLone: boolean;

  constructor(files: Iterable<OriginFile>, hash: HashAlgorithm, isLone: boolean) {
    const blanks = BLANKS.map((text) => hashObject("blob", encodeText(text), hash));
    const byPath = new Map(Array.from(files, (file) => [file.path, file]));
    this.ids = new IdSet(hash);
    this.isLone = isLone;
    this.files = [...byPath.values()]
      .sort((a, b) => compareText(a.path, b.path))
      .map(({ path, ids, isLink }, index) => {
        const names = path.split("/");
        const name = names.pop()!;
        const isCommon =
          ids.some((id) => blanks.includes(id)) || (!isLone && (isLink || BOILERPLATE.test(name)));
        return { path, ids, index, name, directory: this.#directoryAt(names), isTelling: !isCommon };
      });
    for (const file of this.files) {
      file.directory.files.set(file.name, file);
      for (const id of file.ids) {
        const content = this.ids.add(id);
        if (content === this.owners.length) this.owners.push([file]);
        else if (this.owners[content]!.at(-1) !== file) this.owners[content]!.push(file);
      }
    }
  }

  #directoryAt(names: readonly string[]): CopiedDirectory {
    return names.reduce((parent, name) => {
      if (!parent.directories.has(name)) {
        const prefix = `${parent.prefix}${name}/`;
        parent.directories.set(name, { prefix, name, parent, files: new Map(), directories: new Map() });
      }
      return parent.directories.get(name)!;
    }, this.top);
  }
}
