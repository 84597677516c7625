import type { ByteInput, ByteStream, OperationOptions } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { IdentityOptions } from "@packwire/store";
import type { TreeLimits } from "@packwire/walk";

/** Converts the files whose `filter` attribute names it. A direction that is left out changes nothing. */
export interface Filter {
  /** From a file to what is stored. */
  clean?(content: ByteStream, path: string): ByteInput | Promise<ByteInput>;
  /** From what is stored to a file. */
  smudge?(content: ByteStream, path: string): ByteInput | Promise<ByteInput>;
  /** Hears of the blobs that are about to be smudged, so that it can get what they need together. */
  prepare?(blobs: readonly ObjectId[]): Promise<void>;
}

/** A filter that is loaded when a file first needs it. */
export function lazyFilter(load: () => Promise<Required<Filter>>): Required<Filter> {
  let loading: Promise<Required<Filter>> | undefined;
  function loaded(): Promise<Required<Filter>> {
    loading ??= load();
    return loading;
  }
  return {
    clean: async (content, path) => (await loaded()).clean(content, path),
    smudge: async (content, path) => (await loaded()).smudge(content, path),
    prepare: async (blobs) => (await loaded()).prepare(blobs),
  };
}

/** What everything that touches a work tree takes. */
export interface WorkTreeOptions extends OperationOptions, TreeLimits, IdentityOptions {
  /** By the name that the `filter` attribute gives. */
  filters?: Readonly<Record<string, Filter>>;
  /** A directory, from the top, that stays even when it becomes empty: the one that the user is in. */
  keepDirectory?: string;
  /** Is waited for after each write of the index, as git waits for `post-index-change`. */
  onIndexWritten?: (change: { filesUpdated: boolean }) => void | Promise<void>;
  /** Hears of what was left undone, such as a conversion that could not be made or an autostash that was not applied. */
  onWarning?: (message: string) => void;
}
