import type { ByteStream } from "@packwire/bytes";
import type { FileMode } from "@packwire/object";
import type { ArchiveFormat } from "./format.ts";

/** A file or a symbolic link as it goes by. A link's content is its target, as in git. */
export interface PassingFile {
  readonly path: string;
  readonly mode: typeof FileMode.file | typeof FileMode.executable | typeof FileMode.symlink;
  readonly size: number;
  /** Can be read once, and only until the examination ends. */
  readonly content: ByteStream;
}

/** Works out what is to be kept of a file, such as its id. */
export type Examine<Value> = (file: PassingFile) => Promise<Value>;

export interface ScannedFile<Value> extends Omit<PassingFile, "content"> {
  readonly value: Value;
}

export interface FileListing<Value> {
  readonly format: ArchiveFormat | "directory" | "file";
  /** In byte order of their paths, which start at the top of the directory or archive. */
  readonly files: readonly ScannedFile<Value>[];
  /** Every directory below the top, the empty ones too. Each comes after its parent. */
  readonly directories: readonly string[];
}
