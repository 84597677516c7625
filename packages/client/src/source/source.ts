import { type ByteStream, GitError } from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { PacketReader } from "@packwire/pktline";
import type {
  FetchArguments,
  FetchResponse,
  ListedRef,
  RemoteUrl,
  ShallowUpdate,
  Trimming,
} from "@packwire/protocol";
import type { ObjectReader } from "@packwire/store";
import type { Negotiator } from "../fetch/negotiator.ts";

/** What a fetch asks of its source. */
export interface DownloadRequest extends Trimming, Pick<FetchArguments, "packfileUris" | "sidebandAll"> {
  readonly wants: readonly ObjectId[];
  readonly deepenRelative: boolean;
  readonly includeTag: boolean;
  readonly thinPack: boolean;
  /** Says what is here already. Without one, nothing is. */
  readonly negotiator: Negotiator | undefined;
  /** In v2: reads each answer up to its pack, for a caller that asks for more than the usual sections. */
  readonly readResponse?: (reader: PacketReader, hash: HashAlgorithm) => Promise<FetchResponse>;
  readonly onMessage: ((line: string) => void) | undefined;
  readonly onWarning: ((message: string) => void) | undefined;
}

/** Where a source puts what it has brought. */
export interface DownloadTarget {
  /** What is here, with what has come so far. */
  readonly objects: ObjectReader;
  writePack(pack: ByteStream, shallow: ShallowUpdate): Promise<void>;
  writeObject(object: RawObject): Promise<void>;
  /** The wants, and objects that they need, that are still missing. */
  findMissing(): Promise<ObjectId[]>;
}

/** Anything that can be fetched from: a server, a bundle, or a repository's files on a web server. */
export interface FetchSource {
  readonly url: RemoteUrl;
  readonly hash: HashAlgorithm;
  /** In the source's own order. With `prefixes`, only the refs that start with one of them. */
  listRefs(prefixes?: readonly string[]): Promise<ListedRef[]>;
  download(request: DownloadRequest, target: DownloadTarget): Promise<void>;
  /** Says that nothing more is wanted. It rejects if the program that sent a pack then ends in failure. */
  finish?(): Promise<void>;
  close(): Promise<void>;
}

export const NOT_SHALLOW: ShallowUpdate = { shallow: [], unshallow: [] };

export function isDeepening({ deepen, deepenSince, deepenNot }: Trimming): boolean {
  return deepen !== undefined || deepenSince !== undefined || Boolean(deepenNot?.length);
}

export function withPrefixes(refs: readonly ListedRef[], prefixes: readonly string[]): ListedRef[] {
  return refs.filter(
    ({ name }) => prefixes.length === 0 || prefixes.some((prefix) => name.startsWith(prefix)),
  );
}

/** For a source that can only give all that it has. */
export function refuseTrimming(request: DownloadRequest, kind: string): void {
  if (isDeepening(request)) throw new GitError("unsupported", `${kind} cannot give a shallow history`);
  if (request.filter !== undefined) request.onWarning?.(`${kind} cannot filter, so everything is fetched`);
}
