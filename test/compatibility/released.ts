// The public API of the last release, from scripts/released.js. It compiles while none of that is removed.
import * as $bytes from "@packwire/bytes";
import * as $bytes_node from "@packwire/bytes/node";
import * as $capabilities from "@packwire/capabilities";
import * as $client from "@packwire/client";
import * as $config from "@packwire/config";
import * as $diff from "@packwire/diff";
import * as $dircache from "@packwire/dircache";
import * as $fs from "@packwire/fs";
import * as $fs_node from "@packwire/fs/node";
import * as $graph from "@packwire/graph";
import * as $graph_upkeep from "@packwire/graph/upkeep";
import * as $lfs from "@packwire/lfs";
import * as $object from "@packwire/object";
import * as $oid from "@packwire/oid";
import * as $omnibor from "@packwire/omnibor";
import * as $pack_index from "@packwire/pack-index";
import * as $pack_index_zeta from "@packwire/pack-index/zeta";
import * as $packfile from "@packwire/packfile";
import * as $packfile_zeta from "@packwire/packfile/zeta";
import * as $pktline from "@packwire/pktline";
import * as $protocol from "@packwire/protocol";
import * as $refs from "@packwire/refs";
import * as $reftable from "@packwire/reftable";
import * as $server from "@packwire/server";
import * as $server_node from "@packwire/server/node";
import * as $sha1dc from "@packwire/sha1dc";
import * as $store from "@packwire/store";
import * as $store_postgres from "@packwire/store-postgres";
import * as $store_node from "@packwire/store/node";
import * as $testkit from "@packwire/testkit";
import * as $transport_git from "@packwire/transport-git";
import * as $transport_git_node from "@packwire/transport-git/node";
import * as $transport_http from "@packwire/transport-http";
import * as $transport_http_node from "@packwire/transport-http/node";
import * as $transport_ssh from "@packwire/transport-ssh";
import * as $transport_ssh_server from "@packwire/transport-ssh/server";
import * as $treefs from "@packwire/treefs";
import * as $worktree from "@packwire/worktree";
import * as $worktree_node from "@packwire/worktree/node";
import * as $zlib from "@packwire/zlib";
import * as $fast_check from "fast-check";
import * as $node_http from "node:http";
import * as $node_net from "node:net";
import * as $packwire from "packwire";
import * as $packwire_node from "packwire/node";
import { type LostFromType, type LostFromValue, none } from "./lost.ts";

declare type ByteInput_1 = Uint8Array | Iterable<Uint8Array> | $bytes.ByteStream | ReadableStream<Uint8Array>;
declare class BytePipe_1 implements $bytes.ByteStream { write(bytes: Uint8Array): Promise<void>; end(error?: unknown): void; cancel(): void; [Symbol.asyncIterator](): AsyncGenerator<Uint8Array, void, undefined>; }
declare type ByteStream_1 = AsyncIterable<Uint8Array>;
declare class GitError_1 extends Error { readonly name = "GitError"; readonly code: $bytes.GitErrorCode; constructor(code: $bytes.GitErrorCode, message: string, options?: { cause?: unknown; }); }
declare type GitErrorCode_1 = "aborted" | "already-exists" | "ambiguous" | "auth" | "busy" | "collision" | "conflict" | "corrupt-dircache" | "corrupt-object" | "corrupt-pack" | "corrupt-pack-index" | "corrupt-ref" | "corrupt-zlib" | "forbidden" | "fsck" | "http" | "invalid-argument" | "invalid-config" | "invalid-id" | "invalid-ref-name" | "invalid-refspec" | "invalid-url" | "io" | "limit-exceeded" | "local-changes" | "locked" | "missing-object" | "network" | "not-a-repository" | "not-fast-forward" | "not-found" | "nothing-to-commit" | "protocol" | "ref-conflict" | "remote" | "stale-ref" | "timeout" | "unknown-revision" | "unsafe-path" | "unsupported" | "wrong-type";
declare class MemoryFile_1 implements $bytes.RandomAccessFile { get size(): number; get bytes(): Uint8Array; read(target: Uint8Array, position: number): Promise<void>; write(bytes: Uint8Array, position?: number): Promise<void>; sync(): Promise<void>; close(): Promise<void>; }
declare interface OperationOptions_1 { signal?: AbortSignal; onProgress?: (progress: $bytes.Progress) => void; }
declare interface Progress_1 { readonly phase: "counting" | "compressing" | "writing" | "receiving" | "resolving" | "checkout" | "large-files"; readonly done: number; readonly total: number; readonly bytes?: number; }
declare interface RandomAccessFile_1 extends RandomAccessSource_1 { write(bytes: Uint8Array, position?: number): Promise<void>; sync(): Promise<void>; }
declare interface RandomAccessSource_1 { readonly size: number; readonly descriptor?: number; read(target: Uint8Array, position: number): Promise<void>; close(): Promise<void>; }
declare function chainBytes_1(...inputs: readonly $bytes.ByteInput[]): $bytes.ByteStream;
declare function collectBytes_1(input: $bytes.ByteInput, options?: { maxSize?: number; }): Promise<Uint8Array>;
declare function compareBytes_1(a: Uint8Array, b: Uint8Array): number;
declare function compareText_1(a: string, b: string): number;
declare function concatBytes_1(parts: readonly Uint8Array[]): Uint8Array;
declare function decodeText_1(bytes: Uint8Array, start?: number, end?: number): string;
declare function encodeText_1(text: string): Uint8Array;
declare function equalBytes_1(a: Uint8Array, b: Uint8Array): boolean;
declare function escapeControls_1(text: string): string;
declare function isGitError_1(error: unknown, ...codes: $bytes.GitErrorCode[]): error is $bytes.GitError;
declare function readRange_1(source: $bytes.RandomAccessSource, position: number, length: number): Promise<Uint8Array>;
declare function streamRange_1(source: $bytes.RandomAccessSource, start?: number, end?: number): $bytes.ByteStream;
declare function toByteStream_1(input: $bytes.ByteInput): AsyncGenerator<Uint8Array, void, undefined>;
declare function toSource_1(input: Uint8Array | $bytes.RandomAccessSource): $bytes.RandomAccessSource;
declare function openFile_1(path: string, flags?: string, mode?: number): Promise<$bytes.RandomAccessFile>;
declare interface Capability_1 { readonly name: string; readonly value?: string; }
declare class CapabilityList_1 implements Iterable<$capabilities.Capability> { readonly version: $capabilities.ProtocolVersion; constructor(version: $capabilities.ProtocolVersion, capabilities?: Iterable<$capabilities.Capability | string>); static parse(text: string | Iterable<string>, version: $capabilities.ProtocolVersion): $capabilities.CapabilityList; get size(): number; supports(name: string, detail?: string): boolean; get(name: string): string | undefined; getAll(name: string): string[]; add(name: string, value?: string): this; set(name: string, value?: string): this; delete(name: string): boolean; toArray(): string[]; toString(): string; [Symbol.iterator](): Iterator<$capabilities.Capability>; }
declare interface CapabilityRule_1 { readonly value: "required" | "forbidden" | "optional"; readonly repeatable?: boolean; readonly supersededBy?: string; readonly requires?: string; readonly features?: readonly string[]; }
declare type ProtocolVersion_1 = 0 | 1 | 2;
declare function capabilityRule_1(name: string, version: $capabilities.ProtocolVersion): $capabilities.CapabilityRule | undefined;
declare function checkRequest_1(requested: $capabilities.CapabilityList, advertised: $capabilities.CapabilityList): void;
declare function selectCapabilities_1(advertised: $capabilities.CapabilityList, wanted: Iterable<$capabilities.Capability | string>): $capabilities.CapabilityList;
declare interface AddRemoteOptions_1 { branches?: readonly string[]; tags?: boolean; mirror?: "fetch" | "push" | "both"; }
declare interface CloneIntoOptions_1 extends Omit<FetchPackOptions_1, "deepen" | "unshallow" | "updateShallow"> { singleBranch?: boolean; url?: string; remote?: string; branch?: string; mirror?: boolean; tags?: boolean; }
declare interface FetchPackOptions_1 extends TrimOptions_1, Omit<WritePackOptions_1, "checks" | "promisor" | "partial"> { fsck?: $object.FsckOptions; updateShallow?: boolean; onMessage?: (line: string) => void; onWarning?: (message: string) => void; }
declare interface TrimOptions_1 { depth?: number; deepen?: number; shallowSince?: Date; shallowExclude?: readonly string[]; unshallow?: boolean; filter?: string; }
declare interface WritePackOptions_1 extends Omit<IndexPackOptions_1, "hash" | "file" | "readBase"> { reverseIndex?: boolean; promisor?: string; partial?: boolean; }
declare interface IndexPackOptions_1 extends IndexerOptions_1 { file?: $bytes.RandomAccessFile; readBase?: BaseReader_1; }
declare interface IndexerOptions_1 extends OperationOptions_1, PackLimits_1 { hash: $oid.HashAlgorithm; threads?: number; baseCacheSize?: number; checks?: $packfile.PackChecks; detectCollisions?: boolean; maxPackSize?: number; stopAtEnd?: boolean; beforeResolving?: () => Promise<void>; }
declare interface PackLimits_1 { maxObjectSize?: number; maxDeltaDepth?: number; }
declare type BaseReader_1 = (id: $oid.ObjectId) => Promise<$object.RawObject | undefined>;
declare interface CloneResult_1 { readonly head: $oid.ObjectId | undefined; readonly empty: boolean; }
declare interface CreateBundleOptions_1 extends Omit<EncodePackOptions_1, "thin"> { version?: 2 | 3; filter?: string; }
declare interface EncodePackOptions_1 extends OperationOptions_1 { thin?: boolean; ofsDeltas?: boolean; reuseDeltas?: boolean; window?: number; depth?: number; threads?: number; reuseChunks?: boolean; level?: number; bigFileThreshold?: number; windowMemory?: number; deltaCacheSize?: number; }
declare interface FetchIntoOptions_1 extends FetchPackOptions_1 { refspecs?: readonly string[]; refmap?: readonly string[]; tags?: boolean; prune?: boolean; pruneTags?: boolean; force?: boolean; atomic?: boolean; dryRun?: boolean; refetch?: boolean; updateHeadOk?: boolean; reflogAction?: string; }
declare interface FetchPackHints_1 { advertised?: readonly $oid.ObjectId[]; arrived?: readonly $oid.ObjectId[]; includeTag?: boolean; promisor?: boolean; refetch?: boolean; }
declare interface FetchResult_1 { readonly url: string; readonly ok: boolean; readonly refs: readonly $client.FetchedRef[]; }
declare interface FetchSource_1 { readonly url: $protocol.RemoteUrl; readonly hash: $oid.HashAlgorithm; listRefs(prefixes?: readonly string[]): Promise<$protocol.ListedRef[]>; download(request: DownloadRequest_1, target: DownloadTarget_1): Promise<void>; close(): Promise<void>; }
declare interface DownloadRequest_1 extends Trimming_1 { readonly wants: readonly $oid.ObjectId[]; readonly deepenRelative: boolean; readonly includeTag: boolean; readonly thinPack: boolean; readonly negotiator: Negotiator_1 | undefined; readonly onMessage: ((line: string) => void) | undefined; readonly onWarning: ((message: string) => void) | undefined; }
declare interface Trimming_1 { readonly shallow?: readonly $oid.ObjectId[]; readonly deepen?: number; readonly deepenSince?: number; readonly deepenNot?: readonly string[]; readonly filter?: string; }
declare class Negotiator_1 { readonly common: $oid.ObjectId[]; private constructor(); static start(history: $graph.History, tips: readonly $oid.ObjectId[], shared: readonly $oid.ObjectId[]): Promise<Negotiator_1>; nextBatch(most: number): Promise<$oid.ObjectId[]>; acknowledge(id: $oid.ObjectId): Promise<void>; }
declare interface DownloadTarget_1 { readonly objects: $store.ObjectReader; writePack(pack: $bytes.ByteStream, shallow: $protocol.ShallowUpdate): Promise<void>; writeObject(object: $object.RawObject): Promise<void>; findMissing(): Promise<$oid.ObjectId[]>; }
declare type FetchStatus_1 = "new" | "up-to-date" | "fast-forward" | "forced" | "tag-updated" | "pruned" | "rejected" | "fetched";
declare interface FetchedRef_1 { readonly source: string | undefined; readonly destination: string | undefined; readonly oldId: $oid.ObjectId | undefined; readonly newId: $oid.ObjectId | undefined; readonly status: $client.FetchStatus; readonly reason?: string; readonly listing?: "merge" | "not-for-merge"; }
declare interface Lease_1 { readonly ref?: string; readonly expected?: $oid.ObjectId | null; }
declare interface PushResult_1 { readonly ok: boolean; readonly refs: readonly $client.PushedRef[]; readonly messages: readonly string[]; readonly upstreams: readonly { readonly branch: string; readonly merge: string; }[]; }
declare type PushStatus_1 = "new" | "fast-forward" | "forced" | "deleted" | "up-to-date" | "rejected" | "remote-rejected";
declare interface PushToOptions_1 extends SendPackOptions_1 { refspecs?: readonly string[]; all?: boolean; tags?: boolean; followTags?: boolean; mirror?: boolean; prune?: boolean; force?: boolean; forceWithLease?: boolean | readonly $client.Lease[]; dryRun?: boolean; setUpstream?: boolean; beforePush?: (updates: readonly $client.PushedRef[], url: string) => void | Promise<void>; }
declare interface SendPackOptions_1 extends Omit<EncodePackOptions_1, "ofsDeltas"> { atomic?: boolean; pushOptions?: readonly string[]; sign?: (payload: Uint8Array) => string | Promise<string>; signOnlyIfAsked?: boolean; pusher?: string; onMessage?: (line: string) => void; }
declare interface PushedRef_1 { readonly url: string; readonly source: string | undefined; readonly destination: string; readonly oldId: $oid.ObjectId | undefined; readonly newId: $oid.ObjectId | undefined; readonly status: $client.PushStatus; readonly reason?: string; }
declare interface Remote_1 { readonly name: string | undefined; readonly urls: readonly [string, ...string[]]; readonly pushUrls: readonly string[]; readonly fetch: readonly $refs.Refspec[]; readonly push: readonly $refs.Refspec[]; readonly mirror: boolean; readonly tags: boolean | undefined; readonly prune: boolean; readonly pruneTags: boolean; readonly promisor: boolean; readonly filter: string | undefined; }
declare class Session_1 implements $client.FetchSource { readonly url: $protocol.RemoteUrl; readonly advertisement: $protocol.Advertisement; readonly hash: $oid.HashAlgorithm; readonly stateless: boolean; private constructor(); static open(transport: $protocol.Transport, address: string | $protocol.RemoteUrl, options?: $client.SessionOptions): Promise<$client.Session>; listRefs(prefixes?: readonly string[]): Promise<$protocol.ListedRef[]>; download(request: DownloadRequest_1, target: DownloadTarget_1): Promise<void>; select(wanted?: readonly ($capabilities.Capability | string)[], hash?: $oid.HashAlgorithm): $capabilities.CapabilityList; command(name: string, lines: readonly string[]): Promise<$pktline.PacketReader>; request(packets: readonly $pktline.Packet[], pack?: $bytes.ByteStream): Promise<$pktline.PacketReader>; close(): Promise<void>; }
declare interface SessionOptions_1 { service?: $protocol.ServiceName; version?: $capabilities.ProtocolVersion; agent?: string; serverOptions?: readonly string[]; signal?: AbortSignal; onPacket?: (packet: $pktline.Packet, direction: "sent" | "received") => void; }
declare function addRemote_1(store: $store.Store, name: string, url: string, options?: $client.AddRemoteOptions): Promise<void>;
declare function checkPrerequisites_1(header: $protocol.BundleHeader, objects: $store.ObjectReader): Promise<void>;
declare function cloneInto_1(source: $client.FetchSource, store: $store.Store, options?: $client.CloneIntoOptions): Promise<$client.CloneResult>;
declare function createBundle_1(store: $store.Store, revisions: readonly string[], options?: $client.CreateBundleOptions): $bytes.ByteStream;
declare function defaultRemote_1(store: $store.Store, direction: "fetch" | "push"): Promise<string>;
declare function fetchInto_1(source: $client.FetchSource, store: $store.Store, remote: $client.Remote, options?: $client.FetchIntoOptions): Promise<$client.FetchResult>;
declare function fetchPack_1(source: $client.FetchSource, store: $store.Store, wants: readonly $oid.ObjectId[], options?: $client.FetchPackOptions & $client.FetchPackHints): Promise<$oid.ObjectId[]>;
declare function openBundle_1(url: string, read: () => $bytes.ByteInput): Promise<$client.FetchSource & { readonly header: $protocol.BundleHeader; }>;
declare function openSource_1(transport: $protocol.Transport, address: string | $protocol.RemoteUrl, options?: $client.SessionOptions): Promise<$client.FetchSource>;
declare function pushTo_1(session: $client.Session, store: $store.Store, remote: $client.Remote, options?: $client.PushToOptions): Promise<$client.PushResult>;
declare function readRemote_1(config: $config.Config, nameOrUrl: string): $client.Remote;
declare function removeRemote_1(store: $store.Store, name: string): Promise<void>;
declare function renameRemote_1(store: $store.Store, from: string, to: string): Promise<void>;
declare function sendPack_1(session: $client.Session, store: $store.Store, commands: readonly $protocol.RefCommand[], options?: $client.SendPackOptions): Promise<$protocol.PushReport | undefined>;
declare class Config_1 { readonly entries: readonly $config.ConfigEntry[]; constructor(entries?: Iterable<$config.ConfigEntry>); find(key: string): $config.ConfigEntry[]; get(key: string): string | undefined; getAll(key: string): string[]; getBoolean(key: string): boolean | undefined; getBooleanOr<Word extends string>(key: string, ...words: Word[]): boolean | Word | undefined; getInteger(key: string): number | undefined; subsections(section: string): string[]; }
declare interface ConfigEntry_1 { readonly key: string; readonly value: string | null; readonly scope?: $config.ConfigScope; readonly path?: string; }
declare class ConfigFile_1 { constructor(content?: Uint8Array | string, origin?: string); get entries(): { key: string; value: string | null; }[]; add(key: string, value: string): this; set(key: string, value: string, filter?: $config.ValueFilter): this; replaceAll(key: string, value: string, filter?: $config.ValueFilter): this; unset(key: string, filter?: $config.ValueFilter): boolean; unsetAll(key: string, filter?: $config.ValueFilter): boolean; renameSection(from: string, to: string): boolean; removeSection(name: string): boolean; toString(): string; encode(): Uint8Array; }
declare type ConfigScope_1 = "system" | "global" | "local" | "worktree" | "command";
declare type ConfigSource_1 = { readonly scope: $config.ConfigScope; readonly path: string; } | $config.ConfigEntry;
declare type Environment_1 = Readonly<Record<string, string | undefined>>;
declare interface LoadConfigOptions_1 { readFile: (path: string) => Promise<Uint8Array | undefined>; home?: string; gitDirs?: readonly string[]; branch?: string; includes?: boolean; maxIncludeDepth?: number; }
declare type ValueFilter_1 = (value: string | null) => boolean;
declare interface WildcardOptions_1 { pathname?: boolean; ignoreCase?: boolean; }
declare function checkGitmodules_1(content: Uint8Array): $object.FsckProblem[];
declare function compileWildcard_1(pattern: string, options?: $config.WildcardOptions): (text: string) => boolean;
declare function configForUrl_1(config: $config.Config, section: string, url: string, options?: { all?: boolean; }): $config.Config;
declare function environmentConfig_1(env: $config.Environment): $config.ConfigEntry[];
declare function loadConfig_1(sources: readonly $config.ConfigSource[], options: $config.LoadConfigOptions): Promise<$config.Config>;
declare function parseBoolean_1(value: string | null): boolean | undefined;
declare function parseInteger_1(value: string | null): bigint | undefined;
declare function userConfigSources_1(env: $config.Environment): { scope: $config.ConfigScope; path: string; }[];
declare type BlobSource_1 = Pick<$store.ObjectReader, "hash" | "read" | "readHeader" | "prefetch">;
declare interface Change_1 extends TreeChange_1 { readonly status: $diff.ChangeStatus; readonly from?: string; readonly similarity?: number; }
declare interface TreeChange_1 { readonly path: string; readonly before?: $graph.FileVersion; readonly after?: $graph.FileVersion; }
declare type ChangeStatus_1 = "A" | "D" | "M" | "R" | "T" | "U";
declare interface CombinedChange_1 { readonly path: string; readonly parents: readonly ($graph.FileVersion | undefined)[]; readonly after: $graph.FileVersion | undefined; }
declare interface Conflict_1 { readonly path: string; readonly base?: $graph.FileVersion; readonly ours?: $graph.FileVersion; readonly theirs?: $graph.FileVersion; }
declare interface DiffTreesOptions_1 extends TreeLimits_1 { paths?: $graph.Paths; renames?: boolean | $diff.RenameOptions; signal?: AbortSignal; }
declare interface TreeLimits_1 { maxTreeDepth?: number; maxPaths?: number; }
declare interface HunkOptions_1 extends LineDiffOptions_1 { context?: number; }
declare interface LineDiffOptions_1 { algorithm?: "myers" | "minimal" | "histogram"; indentHeuristic?: boolean; ignoreSpace?: "all" | "change" | "end"; }
declare interface LineCounts_1 { readonly binary: boolean; readonly added: number; readonly deleted: number; }
declare interface LineEdit_1 { readonly oldStart: number; readonly oldEnd: number; readonly newStart: number; readonly newEnd: number; }
declare interface MergeLabels_1 { base?: string; ours?: string; theirs?: string; }
declare interface MergeOptions_1 extends Pick<TextMergeOptions_1, "labels" | "style" | "algorithm">, TreeLimits_1 { favor?: "ours" | "theirs"; renames?: boolean | Pick<$diff.RenameOptions, "threshold" | "limit">; directoryRenames?: boolean | "conflict"; driverFor?: (path: string) => Promise<{ driver?: "binary" | "union"; markerSize?: number; }>; signal?: AbortSignal; }
declare interface TextMergeOptions_1 { labels?: $diff.MergeLabels; style?: "merge" | "diff3" | "zdiff3"; favor?: "ours" | "theirs" | "union"; markerSize?: number; algorithm?: $diff.LineDiffOptions["algorithm"]; }
declare interface MergeResult_1 { readonly tree: $oid.ObjectId; readonly clean: boolean; readonly conflicts: readonly $diff.Conflict[]; readonly messages: readonly string[]; }
declare interface PatchOptions_1 extends HunkOptions_1 { binary?: boolean; text?: boolean; abbreviate?: (id: $oid.ObjectId) => string | Promise<string>; prefixes?: readonly [string, string]; ascii?: boolean; }
declare interface RenameOptions_1 { threshold?: number; limit?: number; isWanted?: (path: string) => boolean; signal?: AbortSignal; }
declare function countLines_1(objects: $diff.BlobSource, change: $diff.Change, options?: $diff.PatchOptions): Promise<$diff.LineCounts>;
declare function detectRenames_1(objects: $diff.BlobSource, changes: readonly $diff.Change[], options?: $diff.RenameOptions): Promise<$diff.Change[]>;
declare function diffLines_1(before: Uint8Array | string, after: Uint8Array | string, options?: $diff.LineDiffOptions): $diff.LineEdit[];
declare function diffTrees_1(objects: $store.ObjectReader, from: $oid.ObjectId | undefined, to: $oid.ObjectId | undefined, options?: $diff.DiffTreesOptions): Promise<$diff.Change[]>;
declare function formatCombinedPatch_1(objects: $diff.BlobSource, { path, parents, after }: $diff.CombinedChange, options?: $diff.PatchOptions & { unmerged?: boolean; }): Promise<string>;
declare function formatHunks_1(before: Uint8Array | string, after: Uint8Array | string, options?: $diff.HunkOptions): string;
declare function formatPatch_1(objects: $diff.BlobSource, change: $diff.Change, options?: $diff.PatchOptions): Promise<string>;
declare function isBinary_1(content: Uint8Array): boolean;
declare function mergeCommits_1(store: $graph.HistorySource & { readonly objects: $store.ObjectReader & $store.ObjectWriter; }, ours: $oid.ObjectId, theirs: $oid.ObjectId, options?: $diff.MergeOptions): Promise<$diff.MergeResult>;
declare function mergeText_1(base: Uint8Array | string, ours: Uint8Array | string, theirs: Uint8Array | string, options?: $diff.TextMergeOptions): { content: Uint8Array; conflicts: number; };
declare function mergeTrees_1(objects: $store.ObjectReader & $store.ObjectWriter, base: $oid.ObjectId | undefined, ours: $oid.ObjectId, theirs: $oid.ObjectId, options?: $diff.MergeOptions): Promise<$diff.MergeResult>;
declare interface CacheTree_1 { readonly name: string; readonly valid?: { readonly entryCount: number; readonly id: $oid.ObjectId; }; readonly children: readonly $dircache.CacheTree[]; }
declare interface Dircache_1 { readonly version?: 2 | 3 | 4; readonly entries: readonly $dircache.DircacheEntry[]; readonly cacheTree?: $dircache.CacheTree; }
declare interface DircacheEntry_1 { readonly path: string; readonly mode: number; readonly id: $oid.ObjectId; readonly stage?: number; readonly stat?: $dircache.StatData; readonly assumeValid?: boolean; readonly skipWorktree?: boolean; readonly intentToAdd?: boolean; }
declare interface StatData_1 { readonly ctimeSeconds: number; readonly ctimeNanoseconds: number; readonly mtimeSeconds: number; readonly mtimeNanoseconds: number; readonly dev: number; readonly ino: number; readonly uid: number; readonly gid: number; readonly size: number; }
declare function decodeDircache_1(file: Uint8Array, hash: $oid.HashAlgorithm): $dircache.Dircache;
declare function encodeDircache_1({ version, entries, cacheTree }: $dircache.Dircache, hash: $oid.HashAlgorithm): Uint8Array;
declare interface DirectoryEntry_1 { readonly name: string; readonly kind: $fs.FileKind; }
declare type FileKind_1 = "file" | "directory" | "symlink" | "other";
declare interface FileStat_1 { readonly kind: $fs.FileKind; readonly permissions: number; readonly size: number; readonly ctimeSeconds: number; readonly ctimeNanoseconds: number; readonly mtimeSeconds: number; readonly mtimeNanoseconds: number; readonly dev: number; readonly ino: number; readonly uid: number; readonly gid: number; }
declare interface FileSystem_1 { open(path: string, mode: $fs.OpenMode, permissions?: number): Promise<$bytes.RandomAccessFile>; readFile(path: string): Promise<Uint8Array>; stat(path: string): Promise<$fs.FileStat | undefined>; lstat(path: string): Promise<$fs.FileStat | undefined>; readdir(path: string): Promise<$fs.DirectoryEntry[]>; mkdir(path: string): Promise<void>; rmdir(path: string): Promise<void>; unlink(path: string): Promise<void>; rename(from: string, to: string): Promise<void>; touch(path: string): Promise<void>; symlink(target: string, path: string): Promise<void>; readlink(path: string): Promise<string>; realpath(path: string): Promise<string>; }
declare class LockFile_1 { private constructor(); static acquire(fs: $fs.FileSystem, path: string, options?: { timeout?: number; permissions?: number; }): Promise<$fs.LockFile>; write(content?: Uint8Array): Promise<void>; commit(): Promise<void>; release(): Promise<void>; static replace(fs: $fs.FileSystem, path: string, produce: () => Uint8Array | undefined | Promise<Uint8Array | undefined>, options?: { timeout?: number; permissions?: number; }): Promise<void>; }
declare class MemoryFileSystem_1 implements $fs.FileSystem { open(path: string, mode: $fs.OpenMode, permissions?: number): Promise<$bytes.RandomAccessFile>; readFile(path: string): Promise<Uint8Array>; stat(path: string): Promise<$fs.FileStat | undefined>; lstat(path: string): Promise<$fs.FileStat | undefined>; readdir(path: string): Promise<$fs.DirectoryEntry[]>; mkdir(path: string): Promise<void>; rmdir(path: string): Promise<void>; unlink(path: string): Promise<void>; rename(from: string, to: string): Promise<void>; touch(path: string): Promise<void>; symlink(target: string, path: string): Promise<void>; readlink(path: string): Promise<string>; realpath(path: string): Promise<string>; }
declare type OpenMode_1 = "read" | "create" | "lock" | "append";
declare interface OpfsDirectory_1 { getDirectoryHandle(name: string, options?: { create: boolean; }): Promise<$fs.OpfsDirectory>; getFileHandle(name: string, options?: { create: boolean; }): Promise<FileHandle_1>; removeEntry(name: string): Promise<void>; values(): AsyncIterable<{ readonly name: string; readonly kind: "file" | "directory"; }>; }
declare interface FileHandle_1 { getFile(): Promise<Snapshot_1>; createWritable(options: { keepExistingData: boolean; }): Promise<Draft_1>; move?(directory: $fs.OpfsDirectory, name: string): Promise<void>; }
declare interface Snapshot_1 { readonly size: number; readonly lastModified: number; slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer>; }; arrayBuffer(): Promise<ArrayBuffer>; }
declare interface Draft_1 { write(chunk: { type: "write"; position: number; data: Uint8Array<ArrayBuffer>; }): Promise<void>; close(): Promise<void>; }
declare class OpfsFileSystem_1 implements $fs.FileSystem { private constructor(); static open(root?: $fs.OpfsDirectory): Promise<$fs.OpfsFileSystem>; open(path: string, mode: $fs.OpenMode): Promise<$bytes.RandomAccessFile>; readFile(path: string): Promise<Uint8Array>; stat(path: string): Promise<$fs.FileStat | undefined>; lstat(path: string): Promise<$fs.FileStat | undefined>; readdir(path: string): Promise<$fs.DirectoryEntry[]>; mkdir(path: string): Promise<void>; rmdir(path: string): Promise<void>; unlink(path: string): Promise<void>; rename(from: string, to: string): Promise<void>; touch(path: string): Promise<void>; symlink(_target: string, path: string): Promise<void>; readlink(path: string): Promise<string>; realpath(path: string): Promise<string>; }
declare function makeDirectories_1(fs: $fs.FileSystem, path: string): Promise<string[]>;
declare function removeTree_1(fs: $fs.FileSystem, path: string): Promise<void>;
declare function streamFile_1(fs: $fs.FileSystem, path: string): $bytes.ByteStream;
declare function writeNewFile_1(fs: $fs.FileSystem, path: string, content: $bytes.ByteInput, options?: { permissions?: number; sync?: boolean; }): Promise<void>;
declare const nodeFileSystem_1: $fs.FileSystem;
declare function withRecoverableLocks_1(directory: string): $fs.FileSystem;
declare interface BranchOptions_1 { start?: string; force?: boolean; track?: boolean; }
declare interface CommitChangesOptions_1 extends IdentityOptions_1 { branch?: string; message: string; expected?: $oid.ObjectId | null; parents?: readonly $oid.ObjectId[]; author?: Partial<$object.Identity>; committer?: Partial<$object.Identity>; sign?: $graph.Signer; }
declare interface IdentityOptions_1 { env?: $config.Environment; fallbackIdentity?: Pick<$object.Identity, "name" | "email">; }
declare interface CommitNode_1 { readonly id: $oid.ObjectId; readonly tree: $oid.ObjectId; readonly parents: readonly $oid.ObjectId[]; readonly time: number; readonly generation?: number; }
declare interface CommitRange_1 { readonly commits: readonly $graph.CommitNode[]; readonly boundary: readonly $graph.CommitNode[]; }
declare interface CreatedBranch_1 { readonly id: $oid.ObjectId; readonly tracking: $graph.Tracking | undefined; }
declare interface CreatedTag_1 { readonly id: $oid.ObjectId; readonly previous: $oid.ObjectId | undefined; }
declare interface FileVersion_1 { readonly mode: number; readonly id: $oid.ObjectId; }
declare class History_1 { readonly objects: $store.ObjectReader; constructor(objects: $store.ObjectReader, shallow?: Iterable<$oid.ObjectId>, options?: { onRead?: (id: $oid.ObjectId, content: Uint8Array) => unknown; }); static of(source: $graph.HistorySource): Promise<$graph.History>; get isCut(): boolean; isShallow(id: $oid.ObjectId): boolean; find(id: $oid.ObjectId): Promise<$graph.CommitNode | undefined>; get(id: $oid.ObjectId): Promise<$graph.CommitNode>; peel(id: $oid.ObjectId): Promise<$graph.CommitNode | undefined>; }
declare interface HistorySource_1 { readonly objects: $store.ObjectReader; readShallow(): Promise<readonly $oid.ObjectId[]>; }
declare interface ListObjectsOptions_1 extends Pick<CollectOptions_1, "maxTreeDepth" | "signal"> { include?: readonly $oid.ObjectId[]; exclude?: readonly $oid.ObjectId[]; paths?: $graph.Paths; }
declare interface CollectOptions_1 { filter?: $graph.ObjectFilter; maxTreeDepth?: number; signal?: AbortSignal; onMissing?: (id: $oid.ObjectId, type: $oid.ObjectType) => void; onAdd?: (id: $oid.ObjectId, path: string) => void; pathspec?: $graph.Pathspec; }
declare interface ObjectFilter_1 { readonly blobLimit?: number; readonly treeDepth?: number; readonly types?: readonly $oid.ObjectType[]; }
declare type PathChange_1 = string | Uint8Array | { readonly content: string | Uint8Array; readonly mode?: $object.FileMode; } | { readonly id: $oid.ObjectId; readonly mode?: $object.FileMode; } | null;
declare type PathChanges_1 = Iterable<readonly [path: string, change: $graph.PathChange]> | Readonly<Record<string, $graph.PathChange>>;
declare type Paths_1 = string | readonly string[] | $graph.Pathspec;
declare class Pathspec_1 { readonly items: readonly $graph.PathspecItem[]; readonly isEmpty: boolean; constructor(patterns?: readonly string[], options?: Origin_1); static from(paths?: $graph.Paths): $graph.Pathspec; matches(path: string): boolean; mayMatchInside(directory: string): boolean; unmatched(paths: readonly string[]): $graph.PathspecItem[]; }
declare interface Origin_1 { directory?: string; root?: string; literal?: boolean; }
declare interface PathspecItem_1 { readonly text: string; readonly path: string; match(path: string): "exact" | "inside" | "wildcard" | undefined; }
declare interface RangeOptions_1 { signal?: AbortSignal; onMissing?: (id: $oid.ObjectId) => void; }
declare interface RevisionOptions_1 { prefer?: "commit" | "tree"; directory?: string; readIndex?: () => Promise<readonly { path: string; id: $oid.ObjectId; stage?: number; }[]>; }
declare interface RevisionRange_1 { readonly include: { readonly id: $oid.ObjectId; readonly ref?: string; }[]; readonly exclude: $oid.ObjectId[]; }
declare interface RevisionSource_1 extends Pick<Store_1, "refs" | "readConfig" | "readShallow"> { readonly objects: $store.ObjectReader; }
declare interface Store_1 { readonly hash: $oid.HashAlgorithm; readonly bare: boolean; readonly objects: $store.ObjectStore; readonly refs: $store.RefStore; readonly largeFiles: $store.LargeFileStore; readConfig(): Promise<$config.Config>; editConfig(edit: (file: $config.ConfigFile) => void): Promise<void>; readShallow(): Promise<$oid.ObjectId[]>; updateShallow(change: { add?: readonly $oid.ObjectId[]; remove?: readonly $oid.ObjectId[]; }): Promise<void>; checkedOutBranches(): Promise<string[]>; close(): Promise<void>; }
declare interface SelectOptions_1 extends Pick<CollectOptions_1, "filter" | "maxTreeDepth">, OperationOptions_1 { include: readonly $oid.ObjectId[]; exclude?: readonly $oid.ObjectId[]; tags?: readonly { readonly id: $oid.ObjectId; readonly peeled?: $oid.ObjectId; }[]; thin?: boolean; excludeTips?: boolean; onMissing?: (id: $oid.ObjectId, type?: $oid.ObjectType) => void; }
declare type Signer_1 = (payload: Uint8Array) => string | Promise<string>;
declare interface TagOptions_1 extends IdentityOptions_1 { target?: string; message?: string; tagger?: $object.Identity; sign?: $graph.Signer; force?: boolean; }
declare interface Tracking_1 { readonly remote: string; readonly merge: string; }
declare interface WalkCommitsOptions_1 { include: readonly $oid.ObjectId[]; exclude?: readonly $oid.ObjectId[]; order?: "date" | "topological"; firstParent?: boolean; paths?: $graph.Paths; rewriteParents?: boolean; since?: Date; signal?: AbortSignal; }
declare interface WalkTreeOptions_1 extends TreeLimits_1 { descend?: (directory: $graph.WalkedEntry) => boolean; signal?: AbortSignal; }
declare interface WalkedEntry_1 { readonly path: string; readonly name: string; readonly mode: $object.FileMode; readonly id: $oid.ObjectId; readonly depth: number; }
declare function commitChanges_1(store: $store.Store, changes: $graph.PathChanges, options: $graph.CommitChangesOptions): Promise<$oid.ObjectId>;
declare function countDivergence_1(history: $graph.History, ours: $oid.ObjectId, theirs: $oid.ObjectId): Promise<{ ahead: number; behind: number; }>;
declare function createBranch_1(store: $store.Store, name: string, options?: $graph.BranchOptions): Promise<$graph.CreatedBranch>;
declare function createTag_1(store: $store.Store, name: string, options?: $graph.TagOptions): Promise<$graph.CreatedTag>;
declare function deleteBranch_1(store: $store.Store, name: string, options?: { force?: boolean; }): Promise<$oid.ObjectId>;
declare function deleteTag_1({ refs }: Pick<$store.Store, "refs">, name: string): Promise<$oid.ObjectId>;
declare function editTree_1(objects: $store.ObjectReader & $store.ObjectWriter, tree: $oid.ObjectId | undefined, changes: $graph.PathChanges): Promise<$oid.ObjectId>;
declare function findIndependent_1(history: $graph.History, ids: readonly $oid.ObjectId[], options?: { signal?: AbortSignal; }): Promise<$oid.ObjectId[]>;
declare function findMergeBases_1(history: $graph.History, one: $oid.ObjectId, others: readonly $oid.ObjectId[], options?: { signal?: AbortSignal; }): Promise<$oid.ObjectId[]>;
declare function findMissingObjects_1(history: $graph.History, options: Pick<$graph.SelectOptions, "include" | "exclude" | "excludeTips" | "filter" | "signal">): Promise<{ id: $oid.ObjectId; type?: $oid.ObjectType; }[]>;
declare function findOctopusBases_1(history: $graph.History, ids: readonly $oid.ObjectId[], options?: { signal?: AbortSignal; }): Promise<$oid.ObjectId[]>;
declare function findPath_1(objects: $store.ObjectReader, tree: $oid.ObjectId, path: string): Promise<$object.TreeEntry>;
declare function findRange_1(history: $graph.History, include: readonly $graph.CommitNode[], exclude: readonly $graph.CommitNode[], options?: $graph.RangeOptions): Promise<$graph.CommitRange>;
declare function findUnreachable_1(history: $graph.History, tips: readonly $oid.ObjectId[], ids: readonly $oid.ObjectId[], options?: { signal?: AbortSignal; }): Promise<$oid.ObjectId[]>;
declare function formatFilter_1({ blobLimit, treeDepth, types }: $graph.ObjectFilter): string;
declare function isAncestor_1(history: $graph.History, ancestor: $oid.ObjectId, descendant: $oid.ObjectId, options?: { signal?: AbortSignal; }): Promise<boolean>;
declare function listObjects_1(history: $graph.History, commits: readonly $graph.CommitNode[], options: $graph.ListObjectsOptions, visit: (id: $oid.ObjectId, name: string) => void): Promise<void>;
declare function parseFilter_1(text: string): $graph.ObjectFilter;
declare function peel_1(objects: $store.ObjectReader, start: $oid.ObjectId, wanted: $oid.ObjectType): Promise<$oid.ObjectId>;
declare function readBlob_1(objects: $store.ObjectReader, id: $oid.ObjectId): Promise<Uint8Array>;
declare function readCommit_1(objects: $store.ObjectReader, id: $oid.ObjectId): Promise<$object.Commit>;
declare function readTag_1(objects: $store.ObjectReader, id: $oid.ObjectId): Promise<$object.Tag>;
declare function readTree_1(objects: $store.ObjectReader, id: $oid.ObjectId): Promise<$object.TreeEntry[]>;
declare function renameBranch_1(store: $store.Store, from: string, to: string, options?: { force?: boolean; }): Promise<void>;
declare function resolveRange_1(source: $graph.RevisionSource, words: readonly string[], options?: $graph.RevisionOptions): Promise<$graph.RevisionRange>;
declare function resolveRevision_1(source: $graph.RevisionSource, revision: string, options?: $graph.RevisionOptions): Promise<$oid.ObjectId>;
declare function selectObjects_1(history: $graph.History, options: $graph.SelectOptions): Promise<$packfile.PackContents>;
declare function setUpstream_1(store: $store.Store, name: string, upstream: string | null): Promise<$graph.Tracking | undefined>;
declare function shortenId_1(objects: $store.ObjectReader, id: $oid.ObjectId, length?: number): Promise<string>;
declare function upstreamOf_1(config: $config.Config, branch: string): string | undefined;
declare function walkChanges_1(objects: $store.ObjectReader, from: $oid.ObjectId | undefined, to: $oid.ObjectId | undefined, options?: $graph.TreeLimits & { paths?: $graph.Paths; signal?: AbortSignal; }): AsyncIterable<$graph.TreeChange>;
declare function walkCommits_1(history: $graph.History, options: $graph.WalkCommitsOptions): AsyncIterable<$graph.CommitNode>;
declare function walkTree_1(objects: $store.ObjectReader, tree: $oid.ObjectId, options?: $graph.WalkTreeOptions): AsyncIterable<$graph.WalkedEntry>;
declare function withReplacements_1({ objects, refs, }: Pick<$store.Store, "objects" | "refs">): Promise<$store.ObjectReader>;
declare function writeBlob_1(objects: $store.ObjectWriter, content: string | Uint8Array): Promise<$oid.ObjectId>;
declare function writeCommit_1(objects: $store.ObjectReader & $store.ObjectWriter, commit: $object.Commit, options?: { sign?: $graph.Signer; }): Promise<$oid.ObjectId>;
declare function writeTag_1(objects: $store.ObjectReader & $store.ObjectWriter, tag: $object.Tag, options?: { sign?: $graph.Signer; }): Promise<$oid.ObjectId>;
declare function writeTree_1(objects: $store.ObjectWriter, entries: Iterable<$object.TreeEntry>): Promise<$oid.ObjectId>;
declare interface Finding_1 { readonly kind: "damaged" | "invalid" | "missing" | "dangling" | "unreachable"; readonly severity: "error" | "warning" | "info"; readonly id?: $oid.ObjectId; readonly type?: $oid.ObjectType; readonly part?: "object" | "pack" | "ref"; readonly message: string; }
declare interface FsckRepositoryOptions_1 extends Pick<FsckOptions_1, "strict" | "severities"> { connectivityOnly?: boolean; reflogs?: boolean; signal?: AbortSignal; }
declare interface FsckOptions_1 { strict?: boolean; dangerousOnly?: boolean; severities?: Partial<Record<$object.FsckId, $object.FsckSeverity>>; }
declare interface GcOptions_1 extends OperationOptions_1 { prune?: Date | false; aggressive?: boolean; auto?: boolean; }
declare interface RepackOptions_1 extends EncodePackOptions_1 { all?: boolean; removeRedundant?: boolean; expire?: Date; bitmap?: boolean; multiPackIndex?: boolean; onWarning?: (message: string) => void; }
declare function expireReflogs_1(store: $store.DirectoryStore, options?: ExpireOptions_1): Promise<void>;
declare interface ExpireOptions_1 { refs?: readonly string[]; all?: Date | false; unreachable?: Date | false; }
declare function fsck_1(store: $store.DirectoryStore, options?: $graph_upkeep.FsckRepositoryOptions): AsyncIterable<$graph_upkeep.Finding>;
declare function gc_1(store: $store.DirectoryStore, options?: $graph_upkeep.GcOptions): Promise<void>;
declare function repack_1(store: $store.DirectoryStore, options?: $graph_upkeep.RepackOptions): Promise<void>;
declare function writeCommitGraph_1(store: $store.DirectoryStore, options?: { signal?: AbortSignal; }): Promise<void>;
declare function writeMultiPackIndex_1(store: $store.DirectoryStore): Promise<void>;
declare interface ConnectLfsOptions_1 extends OperationOptions_1 { transportFor(url: $protocol.RemoteUrl): $protocol.Transport | Promise<$protocol.Transport>; concurrency?: number; }
declare interface LfsAddress_1 { readonly url: $protocol.RemoteUrl; readonly foreign: boolean; }
declare interface LfsFilter_1 { clean(content: $bytes.ByteStream): Promise<$bytes.ByteInput>; smudge(content: $bytes.ByteStream, path: string): Promise<$bytes.ByteInput>; prepare(blobs: readonly $oid.ObjectId[]): Promise<void>; }
declare interface LfsRemote_1 { download(files: readonly $store.LargeFile[], into: $store.LargeFileStore): Promise<void>; upload(files: readonly $store.LargeFile[], from: Pick<$store.LargeFileStore, "stream">): Promise<void>; }
declare interface LfsServer_1 { readonly endpoint: $transport_http.HttpEndpoint; readonly commands: Readonly<Record<string, (path: string, args: readonly string[], peer: $protocol.Peer) => Promise<string>>>; }
declare interface LfsServerOptions_1 { url?: string; secret?: string; maxFileSize?: number; timeout?: number; }
declare interface Pointer_1 extends LargeFile_1 { readonly extra?: readonly (readonly [key: string, value: string])[]; }
declare interface LargeFile_1 { readonly id: string; readonly size: number; }
declare function connectLfs_1(address: $lfs.LfsAddress, options: $lfs.ConnectLfsOptions): $lfs.LfsRemote;
declare function createLfsFilter_1({ objects, largeFiles }: Pick<$store.Store, "objects" | "largeFiles">, download: (files: readonly $store.LargeFile[]) => Promise<void>): $lfs.LfsFilter;
declare function createLfsServer_1(server: $server.GitServer, options?: $lfs.LfsServerOptions): $lfs.LfsServer;
declare function decodePointer_1(content: Uint8Array): $lfs.Pointer | undefined;
declare function encodePointer_1({ id, size, extra }: $lfs.Pointer): Uint8Array;
declare function findPointers_1(objects: $store.ObjectReader, ids: Iterable<$oid.ObjectId>, options?: { signal?: AbortSignal; }): Promise<$lfs.Pointer[]>;
declare function lfsAddress_1(remote: { readonly name: string | undefined; readonly url: string; }, operation: "download" | "upload", config: $config.Config, committed?: $config.Config): $lfs.LfsAddress;
declare function localLfsRemote_1(store: $store.LargeFileStore): $lfs.LfsRemote;
declare interface Commit_1 { readonly tree: $oid.ObjectId; readonly parents: readonly $oid.ObjectId[]; readonly author: $object.Identity; readonly committer: $object.Identity; readonly headers?: readonly $object.Header[]; readonly message: string; readonly raw?: string; }
declare const FileMode_1: { readonly tree: 16384; readonly file: 33188; readonly executable: 33261; readonly symlink: 40960; readonly gitlink: 57344; }; declare type FileMode_1 = (typeof $object.FileMode)[keyof typeof $object.FileMode];
declare type FsckId_1 = keyof typeof SEVERITIES_1;
declare const SEVERITIES_1: { readonly badDate: "error"; readonly badDateOverflow: "error"; readonly badEmail: "error"; readonly badFilemode: "info"; readonly badName: "error"; readonly badObjectSha1: "error"; readonly badParentSha1: "error"; readonly badTagName: "info"; readonly badTimezone: "error"; readonly badTree: "error"; readonly badTreeSha1: "error"; readonly badType: "error"; readonly duplicateEntries: "error"; readonly extraHeaderEntry: "ignore"; readonly fullPathname: "warning"; readonly gitattributesBlob: "error"; readonly gitattributesLarge: "error"; readonly gitattributesLineLength: "error"; readonly gitattributesMissing: "error"; readonly gitattributesSymlink: "info"; readonly gitignoreSymlink: "info"; readonly gitmodulesBlob: "error"; readonly gitmodulesLarge: "error"; readonly gitmodulesMissing: "error"; readonly gitmodulesName: "error"; readonly gitmodulesParse: "info"; readonly gitmodulesPath: "error"; readonly gitmodulesSymlink: "error"; readonly gitmodulesUpdate: "error"; readonly gitmodulesUrl: "error"; readonly hasDot: "warning"; readonly hasDotdot: "warning"; readonly hasDotgit: "warning"; readonly largePathname: "warning"; readonly mailmapSymlink: "info"; readonly missingAuthor: "error"; readonly missingCommitter: "error"; readonly missingEmail: "error"; readonly missingNameBeforeEmail: "error"; readonly missingObject: "error"; readonly missingSpaceBeforeDate: "error"; readonly missingSpaceBeforeEmail: "error"; readonly missingTagEntry: "error"; readonly missingTaggerEntry: "info"; readonly missingTree: "error"; readonly missingTypeEntry: "error"; readonly multipleAuthors: "error"; readonly nulInCommit: "warning"; readonly nulInHeader: "error"; readonly nullSha1: "warning"; readonly treeNotSorted: "error"; readonly unterminatedHeader: "error"; readonly zeroPaddedDate: "error"; readonly zeroPaddedFilemode: "warning"; };
declare interface FsckProblem_1 { readonly id: $object.FsckId; readonly severity: $object.FsckSeverity; readonly message: string; }
declare type FsckSeverity_1 = "error" | "warning" | "info" | "ignore";
declare type GitObject_1 = { readonly type: "blob"; readonly value: Uint8Array; } | { readonly type: "tree"; readonly value: $object.Tree; } | { readonly type: "commit"; readonly value: $object.Commit; } | { readonly type: "tag"; readonly value: $object.Tag; };
declare interface Header_1 { readonly name: string; readonly value: string; }
declare interface Identity_1 { readonly name: string; readonly email: string; readonly time: number; readonly zone: string; readonly raw?: string; }
declare interface ObjectHeader_1 { readonly type: $oid.ObjectType; readonly size: number; }
declare interface RawObject_1 { readonly type: $oid.ObjectType; readonly content: Uint8Array; }
declare type ReservedName_1 = ".git" | ".gitmodules" | ".gitattributes" | ".gitignore" | ".mailmap";
declare interface SettingsFile_1 { readonly kind: "gitmodules" | "gitattributes"; readonly id: $oid.ObjectId; }
declare interface SignedPayload_1 { readonly signature: string; readonly payload: Uint8Array; }
declare interface Tag_1 { readonly object: $oid.ObjectId; readonly objectType: $oid.ObjectType; readonly name: string; readonly tagger?: $object.Identity; readonly headers?: readonly $object.Header[]; readonly message: string; readonly raw?: string; }
declare type Tree_1 = readonly $object.TreeEntry[];
declare class TreeCursor_1 { mode: number; start: number; nameStart: number; idStart: number; end: number; constructor(content: Uint8Array, hash: $oid.HashAlgorithm); next(): boolean; entry(): $object.TreeEntry; }
declare interface TreeEntry_1 { readonly mode: number; readonly name: string; readonly id: $oid.ObjectId; readonly rawMode?: string; }
declare function buildTree_1(entries: Iterable<$object.TreeEntry>): $object.TreeEntry[];
declare function canonicalMode_1(mode: number): $object.FileMode;
declare function checkGitattributes_1(content: Uint8Array): $object.FsckProblem[];
declare function checkObject_1({ type, content }: $object.RawObject, hash: $oid.HashAlgorithm, options?: $object.FsckOptions): $object.FsckProblem[];
declare function compareTreeEntries_1(a: Named_1, b: Named_1): number;
declare type Named_1 = Pick<$object.TreeEntry, "mode" | "name">;
declare function decodeCommit_1(content: Uint8Array, hash: $oid.HashAlgorithm): $object.Commit;
declare function decodeLooseObject_1(bytes: Uint8Array, options?: { maxObjectSize?: number; }): $object.RawObject;
declare function decodeObject_1({ type, content }: $object.RawObject, hash: $oid.HashAlgorithm): $object.GitObject;
declare function decodeTag_1(content: Uint8Array, hash: $oid.HashAlgorithm): $object.Tag;
declare function decodeTree_1(content: Uint8Array, hash: $oid.HashAlgorithm): $object.TreeEntry[];
declare function encodeCommit_1(commit: $object.Commit): Uint8Array;
declare function encodeLooseObject_1({ type, content }: $object.RawObject, level?: number): Uint8Array;
declare function encodeLooseStream_1(header: $object.ObjectHeader, content: $bytes.ByteInput, level?: number): $bytes.ByteStream;
declare function encodeObject_1({ type, value }: $object.GitObject): $object.RawObject;
declare function encodeTag_1(tag: $object.Tag): Uint8Array;
declare function encodeTree_1(tree: $object.Tree): Uint8Array;
declare function extractSignature_1({ type, content }: $object.RawObject, hash: $oid.HashAlgorithm): $object.SignedPayload | undefined;
declare function findDuplicateName_1(tree: $object.Tree): string | undefined;
declare function findTreeEntry_1(tree: $object.Tree, name: string): $object.TreeEntry | undefined;
declare function forEachLink_1({ type, content }: $object.RawObject, hash: $oid.HashAlgorithm, visit: LinkVisitor_1): void;
declare type LinkVisitor_1 = (type: $oid.ObjectType, bytes: Uint8Array, offset: number) => void;
declare function formatDate_1({ time, zone }: Pick<$object.Identity, "time" | "zone">, style?: string): string;
declare function formatIdentity_1(identity: $object.Identity): string;
declare function formatZone_1(minutes: number): string;
declare function isReservedName_1(name: string, reserved: $object.ReservedName): boolean;
declare function isValidRefName_1(name: string): boolean;
declare function parseIdentity_1(line: string): $object.Identity;
declare function quotePath_1(path: string, options?: { ascii?: boolean; }): string;
declare function readLooseHeader_1(input: $bytes.ByteInput): Promise<$object.ObjectHeader>;
declare function streamLooseContent_1(input: $bytes.ByteInput): $bytes.ByteStream;
declare function typeOfMode_1(mode: number): "blob" | "tree" | "commit";
declare function unquotePath_1(text: string): string | undefined;
declare function zoneOffset_1(zone: string): number;
declare type Content_1 = string | Blob | $bytes.ByteInput | $bytes.RandomAccessSource;
declare interface Digest_1 { update(bytes: Uint8Array): void; finish(): Uint8Array; }
declare interface Gitoid_1 { readonly type: $oid.ObjectType; readonly hash: $oid.HashAlgorithm; readonly id: $oid.ObjectId; }
declare interface GitoidOptions_1 { type?: $oid.ObjectType; hash?: $oid.HashAlgorithm | (() => $oid.Digest); size?: number; signal?: AbortSignal; }
declare type HashAlgorithm_1 = "sha1" | "sha256";
declare class IdMap_1<Value> implements Iterable<[$oid.ObjectId, Value]> { constructor(hash: $oid.HashAlgorithm, entries?: Iterable<readonly [$oid.ObjectId, Value]>); get size(): number; has(id: $oid.ObjectId): boolean; get(id: $oid.ObjectId): Value | undefined; set(id: $oid.ObjectId, value: Value): this; delete(id: $oid.ObjectId): boolean; keys(): Iterable<$oid.ObjectId>; values(): Iterable<Value>; [Symbol.iterator](): Iterator<[$oid.ObjectId, Value]>; }
declare class IdSet_1 implements Iterable<$oid.ObjectId> { readonly hash: $oid.HashAlgorithm; constructor(hash: $oid.HashAlgorithm, ids?: Iterable<$oid.ObjectId>); get size(): number; get bytes(): Uint8Array; has(id: $oid.ObjectId): boolean; indexOf(id: $oid.ObjectId): number; indexAt(bytes: Uint8Array, offset: number): number; add(id: $oid.ObjectId): number; addAt(bytes: Uint8Array, offset: number): number; delete(id: $oid.ObjectId): boolean; at(index: number): $oid.ObjectId | undefined; [Symbol.iterator](): Iterator<$oid.ObjectId>; }
declare interface ObjectHasher_1 { update(chunk: Uint8Array): void; finish(): $oid.ObjectId; }
declare type ObjectId_1 = string & { readonly [brand_1]: true; };
declare const brand_1: unique symbol;
declare type ObjectType_1 = "commit" | "tree" | "blob" | "tag";
declare function abbreviateId_1(id: $oid.ObjectId, length?: number, others?: Iterable<$oid.ObjectId>): string;
declare function algorithmOf_1(id: $oid.ObjectId): $oid.HashAlgorithm;
declare function compareGitoids_1(a: $oid.Gitoid | string, b: $oid.Gitoid | string): number;
declare function compareIdAt_1(id: $oid.ObjectId, bytes: Uint8Array, offset: number): number;
declare function compareIds_1(a: $oid.ObjectId, b: $oid.ObjectId): number;
declare function createDigest_1(hash: $oid.HashAlgorithm): $oid.Digest;
declare function createObjectHasher_1(type: $oid.ObjectType, size: number, hash: $oid.HashAlgorithm | (() => $oid.Digest)): $oid.ObjectHasher;
declare function digest_1(bytes: Uint8Array, hash: $oid.HashAlgorithm): Uint8Array;
declare function encodeObjectHeader_1(type: $oid.ObjectType, size: number): Uint8Array;
declare function firstByte_1(id: $oid.ObjectId): number;
declare function formatGitoid_1({ type, hash, id }: $oid.Gitoid, options?: { sha1cd?: boolean; }): string;
declare function formatSwhid_1(value: $oid.Gitoid | string): string;
declare function gitoid_1(content: $oid.Content, options?: $oid.GitoidOptions): Promise<$oid.Gitoid>;
declare function hasPrefix_1(id: $oid.ObjectId, prefix: string): boolean;
declare const hashAlgorithms_1: readonly $oid.HashAlgorithm[];
declare function hashObject_1(type: $oid.ObjectType, content: Uint8Array, hash: $oid.HashAlgorithm): $oid.ObjectId;
declare function hashObjectInto_1(type: $oid.ObjectType, content: Uint8Array, hash: $oid.HashAlgorithm, target: Uint8Array, offset: number): void;
declare function hashObjectStream_1(type: $oid.ObjectType, size: number, content: $bytes.ByteInput, hash: $oid.HashAlgorithm, options?: { signal?: AbortSignal; }): Promise<$oid.ObjectId>;
declare function idFromBytes_1(bytes: Uint8Array): $oid.ObjectId;
declare function idLength_1(hash: $oid.HashAlgorithm): number;
declare function idToBytes_1(id: $oid.ObjectId): Uint8Array;
declare function isId_1(text: string, hash?: $oid.HashAlgorithm): text is $oid.ObjectId;
declare function isIdPrefix_1(text: string, hash?: $oid.HashAlgorithm): boolean;
declare function isObjectType_1(name: string): name is $oid.ObjectType;
declare function isZeroId_1(id: $oid.ObjectId): boolean;
declare function matchesGitoid_1(expected: $oid.Gitoid | string, content: $oid.Content, options?: Omit<GitoidOptions_1, "type">): Promise<boolean>;
declare const objectTypes_1: readonly $oid.ObjectType[];
declare function parseGitoid_1(uri: string): $oid.Gitoid;
declare function parseHashAlgorithm_1(name: string): $oid.HashAlgorithm;
declare function parseId_1(text: string, hash?: $oid.HashAlgorithm): $oid.ObjectId;
declare function parseIdPrefix_1(text: string, hash?: $oid.HashAlgorithm): string;
declare function parseSwhid_1(swhid: string): $oid.Gitoid;
declare function readId_1(bytes: Uint8Array, offset: number, hash: $oid.HashAlgorithm): $oid.ObjectId;
declare function toGitoid_1(value: $oid.Gitoid | string): $oid.Gitoid;
declare function writeId_1(id: $oid.ObjectId, target: Uint8Array, offset: number): number;
declare function zeroId_1(hash: $oid.HashAlgorithm): $oid.ObjectId;
declare interface DescribedFile_1 extends Identities_1<Scheme_1> { readonly path: string; }
declare type Identities_1<Wanted extends Scheme_1> = Record<Wanted, $oid.ObjectId> & { readonly size: number; };
declare type Scheme_1 = "sha1" | "sha256" | "omnibor" | "sha1sum" | "sha256sum";
declare interface DirectoryIdOptions_1 { hash?: $oid.HashAlgorithm; keepEmpty?: boolean; signal?: AbortSignal; }
declare interface FileMatch_1 { readonly path: string; readonly gitoid: $oid.Gitoid; }
declare interface FindOptions_1 { omnibor?: boolean; onError?: (error: $bytes.GitError) => void; signal?: AbortSignal; }
declare interface ManifestInput_1 { readonly artifact: $oid.Gitoid; readonly manifest?: $oid.Gitoid; }
declare interface ManifestNode_1 { readonly id: $oid.Gitoid; readonly inputs: readonly $omnibor.ManifestInput[]; }
declare class ManifestStore_1 { constructor(fs: $fs.FileSystem, directory: string); pathOf(id: $oid.Gitoid | string): string; write(inputs: Parameters<typeof $omnibor.encodeManifest>[0]): Promise<$oid.Gitoid>; read(id: $oid.Gitoid | string): Promise<$omnibor.ManifestInput[]>; walk(root: $oid.Gitoid | string, onError?: (error: $bytes.GitError) => void): AsyncIterable<$omnibor.ManifestNode>; verify(root: $oid.Gitoid | string): Promise<$bytes.GitError[]>; }
declare interface SbomOptions_1 { name: string; created?: Date; }
declare function artifactId_1(content: $oid.Content, options?: { signal?: AbortSignal; }): Promise<$oid.Gitoid>;
declare function decodeManifest_1(bytes: Uint8Array): $omnibor.ManifestInput[];
declare function describeFiles_1(fs: $fs.FileSystem, directory: string, options?: { signal?: AbortSignal; }): Promise<$omnibor.DescribedFile[]>;
declare function directoryId_1(fs: $fs.FileSystem, root: string, options?: $omnibor.DirectoryIdOptions): Promise<$oid.Gitoid>;
declare function encodeManifest_1(inputs: Iterable<{ artifact: $oid.Gitoid | string; manifest?: $oid.Gitoid | string; }>): Uint8Array;
declare function findFile_1(fs: $fs.FileSystem, root: string, ids: Iterable<$oid.Gitoid | string>, options?: $omnibor.FindOptions): Promise<$omnibor.FileMatch | undefined>;
declare function findFiles_1(fs: $fs.FileSystem, root: string, ids: Iterable<$oid.Gitoid | string>, options?: $omnibor.FindOptions): AsyncIterable<$omnibor.FileMatch>;
declare function listFiles_1(fs: $fs.FileSystem, root: string): AsyncIterable<string>;
declare function toCycloneDx_1(files: readonly $omnibor.DescribedFile[], options: $omnibor.SbomOptions): object;
declare function toSpdx_1(files: readonly $omnibor.DescribedFile[], options: $omnibor.SbomOptions): object;
declare interface BitmapContent_1 { readonly types: Readonly<Record<$oid.ObjectType, Uint32Array>>; readonly pathHashes: ArrayLike<number>; readonly commits: readonly { readonly id: $oid.ObjectId; readonly bits: Uint32Array; }[]; }
declare class CommitGraph_1 { readonly count: number; constructor(files: Uint8Array | readonly Uint8Array[], hash: $oid.HashAlgorithm); get(id: $oid.ObjectId): $pack_index.GraphCommit | undefined; }
declare interface GraphCommit_1 { readonly id: $oid.ObjectId; readonly tree: $oid.ObjectId; readonly parents: readonly $oid.ObjectId[]; readonly time: number; readonly generation?: number; }
declare class MultiPackIndex_1 { readonly packNames: readonly string[]; private constructor(); static open(input: Uint8Array | $bytes.RandomAccessSource, { hash }: { hash: $oid.HashAlgorithm; }): Promise<$pack_index.MultiPackIndex>; get count(): number; find(id: $oid.ObjectId): Promise<{ pack: number; offset: number; } | undefined>; close(): Promise<void>; }
declare class PackBitmap_1 { readonly ids: $oid.IdSet; readonly pathHashes: Uint32Array; constructor(file: Uint8Array, pack: Omit<PackListing_1, "crcs">); get(commit: $oid.ObjectId): Uint32Array | undefined; }
declare interface PackListing_1 { readonly hash: $oid.HashAlgorithm; readonly checksum: string; readonly ids: Uint8Array; readonly offsets: ArrayLike<number>; readonly crcs: ArrayLike<number>; }
declare class PackIndex_1 { readonly hash: $oid.HashAlgorithm; readonly version: 1 | 2; readonly count: number; readonly packChecksum: string; private constructor(); static open(input: Uint8Array | $bytes.RandomAccessSource, options: $pack_index.PackIndexOptions): Promise<$pack_index.PackIndex>; findOffset(id: $oid.ObjectId): Promise<number | undefined>; find(id: $oid.ObjectId): Promise<$pack_index.PackIndexEntry | undefined>; findByPrefix(prefix: string): Promise<$oid.ObjectId[]>; entries(options?: { firstByte?: number; }): AsyncIterable<$pack_index.PackIndexEntry>; readAll(): Promise<{ ids: Uint8Array; offsets: Float64Array; crcs: Uint32Array | undefined; }>; verify(): Promise<void>; close(): Promise<void>; }
declare interface PackIndexEntry_1 { readonly id: $oid.ObjectId; readonly offset: number; readonly crc32: number | undefined; }
declare interface PackIndexOptions_1 { hash: $oid.HashAlgorithm; cacheSize?: number; }
declare function createBits_1(count: number): Uint32Array;
declare function decodePackTimes_1(file: Uint8Array, hash: $oid.HashAlgorithm): Uint32Array;
declare function decodeReverseIndex_1(file: Uint8Array, hash: $oid.HashAlgorithm): { positions: Uint32Array; packChecksum: string; };
declare function encodeCommitGraph_1(given: Iterable<$pack_index.GraphCommit>, hash: $oid.HashAlgorithm): Uint8Array;
declare function encodeMultiPackIndex_1(packs: readonly { readonly name: string; readonly ids: Uint8Array; readonly offsets: ArrayLike<number>; }[], hash: $oid.HashAlgorithm): Uint8Array;
declare function encodePackBitmap_1(pack: $pack_index.PackListing, { types, pathHashes, commits }: $pack_index.BitmapContent): Uint8Array;
declare function encodePackIndex_1(listing: $pack_index.PackListing): Uint8Array;
declare function encodePackTimes_1(listing: $pack_index.PackListing, timeOf: (id: $oid.ObjectId) => number): Uint8Array;
declare function encodeReverseIndex_1(listing: $pack_index.PackListing): Uint8Array;
declare const hasBit_1: (bits: Uint32Array, index: number) => boolean;
declare function rowsByOffset_1(offsets: ArrayLike<number>): Uint32Array;
declare function setBit_1(bits: Uint32Array, index: number): void;
declare interface ZetaIndex_1 { readonly packChecksum: string; readonly entries: readonly $pack_index_zeta.ZetaIndexEntry[]; }
declare interface ZetaIndexEntry_1 { readonly name: string; readonly offset: number; readonly crc32: number; readonly modified?: number; }
declare function decodeZetaIndex_1(file: Uint8Array): $pack_index_zeta.ZetaIndex;
declare function encodeZetaIndex_1({ packChecksum, entries }: $pack_index_zeta.ZetaIndex, options?: { times?: boolean; }): Uint8Array;
declare type Allocate_1 = (size: number) => Uint8Array;
declare interface BorrowedPacks_1 { readonly packs: readonly $packfile.Pack[]; release(): Promise<void>; }
declare type EntryHeader_1 = { readonly type: $oid.ObjectType; readonly size: number; } | { readonly type: "ofs-delta"; readonly size: number; readonly baseDistance: number; } | { readonly type: "ref-delta"; readonly size: number; readonly baseId: $oid.ObjectId; };
declare type EntryType_1 = $oid.ObjectType | "ofs-delta" | "ref-delta";
declare interface IndexedPack_1 extends PackListing_1, CheckResults_1 { readonly count: number; readonly offsets: Float64Array; readonly crcs: Uint32Array; readonly types: Uint8Array; readonly appended: number; }
declare interface CheckResults_1 { readonly externalLinks: readonly $packfile.PackLink[]; readonly warnings: readonly $packfile.ObjectProblem[]; readonly settingsFiles: readonly $object.SettingsFile[]; }
declare interface ObjectProblem_1 extends FsckProblem_1 { readonly object: $oid.ObjectId; }
declare class Pack_1 { readonly index: $pack_index.PackIndex; readonly source: $bytes.RandomAccessSource; private constructor(); static open(input: Uint8Array | $bytes.RandomAccessSource, index: $pack_index.PackIndex, options?: $packfile.PackOptions): Promise<$packfile.Pack>; read(id: $oid.ObjectId): Promise<$object.RawObject | undefined>; readHeader(id: $oid.ObjectId): Promise<$object.ObjectHeader | undefined>; stream(id: $oid.ObjectId): $bytes.ByteStream; readAt(offset: number, allocate?: $packfile.Allocate): Promise<$object.RawObject>; readHeaderAt(offset: number): Promise<$object.ObjectHeader>; streamAt(offset: number): $bytes.ByteStream; close(): Promise<void>; }
declare class PackCache_1 { constructor(options?: { windowCacheSize?: number; baseCacheSize?: number; }); get size(): number; }
declare interface PackChecks_1 { links?: boolean; shallow?: readonly $oid.ObjectId[]; fsck?: $object.FsckOptions; }
declare class PackContents_1 { readonly ids: $oid.IdSet; readonly pathHashes: number[]; readonly known: $oid.IdSet; readonly bases: { readonly id: $oid.ObjectId; readonly pathHash: number; }[]; constructor(hash: $oid.HashAlgorithm, ids?: Iterable<$oid.ObjectId>); add(id: $oid.ObjectId, path?: string): void; addAt(bytes: Uint8Array, offset: number, pathHash: number): boolean; }
declare interface PackLink_1 { readonly id: $oid.ObjectId; readonly type: $oid.ObjectType; }
declare interface PackOptions_1 extends PackLimits_1 { cache?: $packfile.PackCache; }
declare class PackScanner_1 { constructor(options: $packfile.PackScannerOptions); get done(): boolean; write(chunk: Uint8Array): number; finish(): string; close(): void; }
declare interface PackScannerOptions_1 { hash: $oid.HashAlgorithm; createSha1?: () => $oid.Digest; onHeader?: (count: number) => void; onData?: (chunk: Uint8Array, entry: $packfile.ScannedEntry) => void; onEntry?: (entry: $packfile.ScannedEntry) => void; }
declare interface PackSource_1 { read(id: $oid.ObjectId): Promise<$object.RawObject | undefined>; readHeader(id: $oid.ObjectId): Promise<$object.ObjectHeader | undefined>; stream(id: $oid.ObjectId): $bytes.ByteStream; borrowPacks?(): Promise<$packfile.BorrowedPacks>; }
declare interface ScannedEntry_1 { readonly offset: number; readonly type: $packfile.EntryType; readonly size: number; readonly dataOffset: number; readonly baseOffset: number; readonly baseId: Uint8Array; readonly end: number; readonly crc32: number; readonly id: Uint8Array; }
declare interface VerifiedEntry_1 { readonly id: $oid.ObjectId; readonly type: $oid.ObjectType; readonly size: number; readonly offset: number; readonly storedSize: number; readonly depth: number; readonly base: $oid.ObjectId | undefined; }
declare function applyDelta_1(base: Uint8Array, delta: Uint8Array, limits?: Pick<$packfile.PackLimits, "maxObjectSize">): Uint8Array;
declare function createDelta_1(base: Uint8Array, target: Uint8Array): Uint8Array;
declare function encodeEntryHeader_1(header: $packfile.EntryHeader): Uint8Array;
declare function encodePack_1(source: $packfile.PackSource, contents: $packfile.PackContents, options?: $packfile.EncodePackOptions): $bytes.ByteStream;
declare function encodePackHeader_1(count: number, version?: 2 | 3): Uint8Array;
declare function indexPack_1(input: $bytes.ByteInput, options: $packfile.IndexPackOptions): Promise<$packfile.IndexedPack>;
declare function indexPackFile_1(input: Uint8Array | $bytes.RandomAccessSource, options: Omit<IndexPackOptions_1, "file" | "readBase">): Promise<$packfile.IndexedPack>;
declare function packSettings_1(config: IntegerSettings_1): $packfile.EncodePackOptions;
declare interface IntegerSettings_1 { getInteger(key: string): number | undefined; }
declare function verifyPack_1(input: Uint8Array | $bytes.RandomAccessSource, index: $pack_index.PackIndex, options?: Omit<IndexPackOptions_1, "hash" | "file" | "readBase">): Promise<Iterable<$packfile.VerifiedEntry>>;
declare interface ZetaObject_1 { readonly name: string; readonly data: Uint8Array; readonly modified?: number; }
declare interface ZetaPackEntry_1 { readonly offset: number; readonly size: number; readonly crc32: number; }
declare function readZetaEntry_1(input: Uint8Array | $bytes.RandomAccessSource, offset: number, limits?: Pick<$packfile.PackLimits, "maxObjectSize">): Promise<Uint8Array>;
declare function scanZetaPack_1(input: Uint8Array | $bytes.RandomAccessSource): AsyncGenerator<$packfile_zeta.ZetaPackEntry, string, undefined>;
declare function writeZetaPack_1(file: $bytes.RandomAccessFile, count: number, objects: Iterable<$packfile_zeta.ZetaObject> | AsyncIterable<$packfile_zeta.ZetaObject>): Promise<$pack_index_zeta.ZetaIndex>;
declare interface AddOptions_1 extends WorkTreeOptions_1 { update?: boolean; removals?: boolean; force?: boolean; intentToAdd?: boolean; renormalize?: boolean; executable?: boolean; dryRun?: boolean; }
declare interface WorkTreeOptions_1 extends OperationOptions_1, TreeLimits_1, IdentityOptions_1 { filters?: Readonly<Record<string, $worktree.Filter>>; keepDirectory?: string; onWarning?: (message: string) => void; }
declare interface AddResult_1 { readonly staged: readonly Staged_1[]; readonly ignored: readonly string[]; }
declare interface Staged_1 { readonly path: string; readonly action: "add" | "remove"; }
declare type Asker_1 = (prompt: string, options: { secret: boolean; signal: AbortSignal; }) => Promise<string | undefined>;
declare interface CheckoutOptions_1 extends WorkTreeOptions_1 { create?: string; reset?: boolean; orphan?: boolean; track?: boolean; detach?: boolean; guess?: boolean; force?: boolean; }
declare interface CheckoutResult_1 { readonly branch: string | undefined; readonly id: $oid.ObjectId | undefined; readonly created: boolean; readonly tracking: $graph.Tracking | undefined; }
declare interface CloneOptions_1 extends Omit<CloneIntoOptions_1, "url">, RemoteOptions_1, RepositoryOptions_1, WorkTreeOptions_1 { bare?: boolean; refFormat?: $store.RefFormat; checkout?: boolean; config?: Iterable<readonly [key: string, value: string]>; }
declare interface RemoteOptions_1 extends PlatformOptions_1, Pick<SessionOptions_1, "version" | "signal" | "onPacket" | "serverOptions"> { transport?: $protocol.Transport; transports?: Readonly<Record<string, $protocol.Transport>>; http?: $transport_http.HttpTransportOptions; ssh?: $transport_ssh.SshTransportOptions; ask?: $packwire.Asker; remoteProgram?: string; onStderr?: (text: string) => void; }
declare interface PlatformOptions_1 extends IdentityOptions_1 { fs?: $fs.FileSystem; env?: $config.Environment; }
declare interface RepositoryOptions_1 extends StoreOptions_1, Omit<RemoteOptions_1, "signal">, Pick<WorkTreeOptions_1, "filters"> { }
declare interface StoreOptions_1 extends PackOptions_1, IdentityOptions_1 { maxSymrefDepth?: number; onWarning?: (message: string) => void; }
declare interface CommitOptions_1 extends WorkTreeOptions_1 { message?: string; all?: boolean; paths?: $graph.Paths; amend?: boolean; allowEmpty?: boolean; allowEmptyMessage?: boolean; verbatim?: boolean; author?: Partial<$object.Identity>; sign?: $graph.Signer; beforeCommit?: (indexFile: string) => Promise<void>; editMessage?: (message: string) => Promise<string>; }
declare interface FetchOptions_1 extends FetchIntoOptions_1, RemoteOptions_1 { remote?: string; fetchHead?: boolean | "append"; }
declare interface GrepHit_1 { readonly path: string; readonly line: number; readonly text: string; readonly binary: boolean; readonly revision: $oid.ObjectId | undefined; }
declare interface ListRemoteOptions_1 extends RemoteOptions_1 { prefixes?: readonly string[]; config?: $config.Config; }
declare interface MergeBranchOptions_1 extends WorkTreeOptions_1, Pick<MergeOptions_1, "favor" | "renames" | "algorithm"> { fastForward?: boolean | "only"; commit?: boolean; squash?: boolean; message?: string; beforeCommit?: (message: string) => Promise<string>; keepOurs?: boolean; allowUnrelatedHistories?: boolean; sign?: $graph.Signer; reflogAction?: string; }
declare interface MergeOutcome_1 { readonly status: "up-to-date" | "fast-forward" | "merged" | "staged" | "conflicts"; readonly before: $oid.ObjectId | undefined; readonly after: $oid.ObjectId; readonly merged: readonly $oid.ObjectId[]; readonly conflicts: readonly $diff.Conflict[]; readonly messages: readonly string[]; }
declare interface PullOptions_1 extends Omit<FetchOptions_1, "force">, MergeBranchOptions_1 { onFetched?: (result: $client.FetchResult) => void | Promise<void>; }
declare interface PushOptions_1 extends PushToOptions_1, RemoteOptions_1 { remote?: string; }
declare interface Release_1 { readonly tag: string; readonly version: string; readonly id: $oid.ObjectId; }
declare interface ReleaseOptions_1 extends ListRemoteOptions_1 { prefix?: string; range?: string; prereleases?: boolean; }
declare interface RemoteRevision_1 { readonly commit: $oid.ObjectId; readonly path: string; readonly files: $treefs.TreeFileSystem; readonly root: $treefs.TreeFileSystem; readonly objects: $store.ObjectReader; close(): Promise<void>; }
declare interface RemoveOptions_1 extends WorkTreeOptions_1 { cached?: boolean; force?: boolean; recursive?: boolean; ignoreUnmatched?: boolean; dryRun?: boolean; }
declare class Repository_1 { readonly hash: $oid.HashAlgorithm; readonly refs: $store.RefStore; private constructor(); static from(store: $store.DirectoryStore, options?: $packwire.RepositoryOptions): Promise<$packwire.Repository>; static open(path: string, options?: $packwire.RepositoryOptions): Promise<$packwire.Repository>; static discover(start: string, options?: $packwire.RepositoryOptions): Promise<$packwire.Repository>; static init(path: string, options?: $store.InitOptions & $packwire.RepositoryOptions): Promise<$packwire.Repository>; get store(): $store.DirectoryStore; get objects(): $store.ObjectStore; resolve(revision: string): Promise<$oid.ObjectId>; read<Type extends $oid.ObjectType>(revision: string, type?: Type): Promise<Extract<$object.GitObject, { type: Type; }>>; files(revision?: string): Promise<$treefs.TreeFileSystem>; log(revisions?: string | readonly string[], options?: Omit<WalkCommitsOptions_1, "include" | "exclude">): AsyncIterable<$object.Commit & { id: $oid.ObjectId; }>; grep(options: $worktree.GrepWorkTreeOptions & { revision?: string; }): AsyncIterable<$treefs.GrepHit>; diff(options?: Omit<DiffOptions_1, "from"> & { from?: string; to?: string; }): Promise<($diff.Change & { patch(options?: $diff.PatchOptions): Promise<string>; })[]>; status(options?: $worktree.StatusOptions): Promise<$worktree.Status>; add(paths?: $graph.Paths, options?: $worktree.AddOptions): Promise<$worktree.AddResult>; remove(paths: $graph.Paths, options?: $worktree.RemoveOptions): Promise<string[]>; commit(options?: $worktree.CommitOptions): Promise<$oid.ObjectId>; commitChanges(changes: $graph.PathChanges, options: $graph.CommitChangesOptions): Promise<$oid.ObjectId>; reset(options?: $worktree.ResetOptions): Promise<void>; restore(paths: $graph.Paths, options?: $worktree.RestoreOptions): Promise<number>; checkout(target?: string | null, options?: $worktree.CheckoutOptions): Promise<$worktree.CheckoutResult>; merge(revisions?: string | readonly string[], options?: $worktree.MergeBranchOptions): Promise<$worktree.MergeOutcome>; abortMerge(options?: $worktree.WorkTreeOptions): Promise<void>; createBranch(name: string, options?: $graph.BranchOptions): Promise<$graph.CreatedBranch>; deleteBranch(name: string, options?: { force?: boolean; }): Promise<$oid.ObjectId>; renameBranch(from: string, to: string, options?: { force?: boolean; }): Promise<void>; setUpstream(branch: string, upstream: string | null): Promise<$graph.Tracking | undefined>; createTag(name: string, options?: $graph.TagOptions): Promise<$graph.CreatedTag>; deleteTag(name: string): Promise<$oid.ObjectId>; fsck(options?: $graph_upkeep.FsckRepositoryOptions): AsyncIterable<$graph_upkeep.Finding>; gc(options?: $graph_upkeep.GcOptions): Promise<void>; pull(options?: $packwire.PullOptions): Promise<$worktree.MergeOutcome>; fetch(options?: $packwire.FetchOptions): Promise<$client.FetchResult>; push(options?: $packwire.PushOptions): Promise<$client.PushResult>; close(): Promise<void>; }
declare interface DiffOptions_1 extends WorkTreeOptions_1, Pick<DiffTreesOptions_1, "paths" | "renames"> { cached?: boolean; from?: $oid.ObjectId; }
declare interface ResetOptions_1 extends WorkTreeOptions_1 { to?: string; mode?: "soft" | "mixed" | "hard" | "merge" | "keep"; paths?: $graph.Paths; }
declare interface RestoreOptions_1 extends WorkTreeOptions_1 { source?: string; staged?: boolean; worktree?: boolean; overlay?: boolean; unmerged?: "ours" | "theirs" | "skip"; }
declare interface Status_1 { readonly branch: string | undefined; readonly head: $oid.ObjectId | undefined; readonly merging: readonly $oid.ObjectId[]; readonly changes: readonly $worktree.StatusEntry[]; readonly untracked: readonly string[]; readonly ignored: readonly string[]; }
declare interface StatusEntry_1 { readonly path: string; readonly code: string; readonly from?: string; readonly similarity?: number; readonly head?: $graph.FileVersion; readonly index?: $graph.FileVersion; readonly fileMode?: number; readonly conflict?: $diff.Conflict; }
declare interface StatusOptions_1 extends WorkTreeOptions_1 { paths?: $graph.Paths; untracked?: "no" | "normal" | "all"; ignored?: boolean; renames?: boolean; }
declare class TreeFileSystem_1 { readonly id: $oid.ObjectId; private constructor(); static open(objects: $store.ObjectReader, treeish: $oid.ObjectId): Promise<$treefs.TreeFileSystem>; readFile(path: string): Promise<Uint8Array>; readFile(path: string, options: Encoding_1 | { encoding: Encoding_1; }): Promise<string>; createReadStream(path: string, options?: { start?: number; end?: number; }): $bytes.ByteStream; readdir(path?: string, options?: { recursive?: boolean; withFileTypes?: false; }): Promise<string[]>; readdir(path: string, options: { recursive?: boolean; withFileTypes: true; }): Promise<$treefs.TreeDirent[]>; stat(path: string): Promise<$treefs.TreeStats>; lstat(path: string): Promise<$treefs.TreeStats>; access(path: string): Promise<void>; readlink(path: string): Promise<string>; realpath(path: string): Promise<string>; glob(patterns: string | readonly string[], options?: { exclude?: (path: string) => boolean; }): AsyncIterable<string>; subtree(path: string): Promise<$treefs.TreeFileSystem>; }
declare type Encoding_1 = "utf8" | "utf-8";
declare function clone_1(url: string, directory: string, options?: $packwire.CloneOptions): Promise<$packwire.Repository>;
declare function findLatestRelease_1(remote: string, options?: $packwire.ReleaseOptions): Promise<$packwire.Release | undefined>;
declare function listRemote_1(remote: string, options?: $packwire.ListRemoteOptions): Promise<$protocol.ListedRef[]>;
declare function openRevision_1(address: string, options?: $packwire.RemoteOptions): Promise<$packwire.RemoteRevision>;
declare function transportFor_1(url: $protocol.RemoteUrl, options?: $packwire.RemoteOptions): Promise<$protocol.Transport>;
declare interface DirectoryHooksOptions_1 extends StoreOptions_1 { create?: boolean; exportAll?: boolean; }
declare interface GitServer_1 extends Service_1 { idle(): Promise<void>; withRepository(request: $protocol.Peer & { path: string; access: "read" | "write"; signal?: AbortSignal; }, use: (store: $store.Store) => Promise<void>): Promise<void>; }
declare interface Service_1 { serve(request: $protocol.ServiceRequest): Promise<void>; accepts(peer: $protocol.Peer): Promise<boolean>; }
declare interface ServerOptions_1<User = unknown> extends ServerHooks_1<User>, ServerLimits_1, ServerSettings_1 { }
declare interface ServerHooks_1<User = unknown> { repository(context: $server.RequestContext<User>): Awaitable_1<$store.Store | undefined>; createRepository?(context: $server.RequestContext<User>, hash: $oid.HashAlgorithm): Awaitable_1<$store.Store | undefined>; releaseRepository?(store: $store.Store): Awaitable_1<void>; authenticate?(login: $protocol.Login, peer: $protocol.Peer): Awaitable_1<User | undefined | null | false>; authorize?(context: $server.RequestContext<User>): Awaitable_1<boolean>; authorizeRef?(context: $server.RequestContext<User>, ref: string, access: "read" | "write"): Awaitable_1<boolean>; filterRefs?(context: $server.RequestContext<User>, refs: readonly $store.Ref[]): Awaitable_1<readonly $store.Ref[]>; settings?(context: $server.RequestContext<User>): Awaitable_1<$server.ServerSettings>; verifyCertificate?(push: $server.PushContext<User>, certificate: $server.ReceivedCertificate): Awaitable_1<boolean | string>; preReceive?(push: $server.PushContext<User>): Awaitable_1<$server.Verdict>; update?(push: $server.PushContext<User>, change: $server.RefChange): Awaitable_1<$server.Verdict>; postReceive?(push: $server.PushContext<User>): Awaitable_1<void>; onRequest?(log: $server.RequestLog<User>): void; }
declare type Awaitable_1<Value> = Value | Promise<Value>;
declare interface ServerLimits_1 { maxConcurrentPacks?: number; maxWaitingPacks?: number; maxRequestSize?: number; timeout?: number; }
declare interface ServerSettings_1 extends PackLimits_1 { wants?: "tips" | "reachable" | "any"; hideRefs?: readonly string[]; namespace?: string; allowFilter?: boolean; allowRefInWant?: boolean; allowObjectInfo?: boolean; allowPushOptions?: boolean; gitDefaults?: boolean; keepAlive?: number; denyDeletes?: boolean; denyNonFastForwards?: boolean; denyCurrentBranch?: boolean; denyDeleteCurrent?: boolean; allowShallowUpdate?: boolean; checks?: "dangerous" | "strict"; detectCollisions?: boolean; maxPackSize?: number; nonceSeed?: string; nonceLifetime?: number; }
declare function createLocalServer_1(path: string, env?: $config.Environment, options?: { strict?: boolean; } & Partial<$server.ServerOptions>): $server.GitServer;
declare function createNodeHandler_1(service: $protocol.Service, options?: $transport_http.HandlerOptions): (request: $node_http.IncomingMessage, response: $node_http.ServerResponse, next?: () => void) => void;
declare function createServer_1<User = unknown>(options: $server.ServerOptions<User>): $server.GitServer;
declare function directoryHooks_1(root: string, options?: $packwire_node.DirectoryHooksOptions): DirectoryHooks_1;
declare type DirectoryHooks_1 = Pick<$server.ServerHooks, "repository" | "createRepository" | "releaseRepository"> & { close(): Promise<void>; };
declare const MAX_PACKET_LENGTH_1 = 65520;
declare const MAX_PAYLOAD_LENGTH_1 = 65516;
declare type Packet_1 = { readonly type: "data"; readonly payload: Uint8Array; } | { readonly type: "error"; readonly message: string; } | { readonly type: (typeof MARKERS_1)[number]; };
declare const MARKERS_1: readonly ["flush", "delim", "response-end"];
declare class PacketDecoder_1 { write(chunk: Uint8Array): void; next(): $pktline.Packet | undefined; finish(): void; peek(length: number): Uint8Array | undefined; drain(): Uint8Array; }
declare class PacketReader_1 implements AsyncIterable<$pktline.Packet> { constructor(input: $bytes.ByteInput, options?: $pktline.PacketReaderOptions); peek(): Promise<$pktline.Packet | undefined>; read(): Promise<$pktline.Packet>; readSection(): Promise<$pktline.Packet[]>; atPack(): Promise<boolean>; rest(): $bytes.ByteStream; [Symbol.asyncIterator](): AsyncIterator<$pktline.Packet>; close(): Promise<void>; }
declare interface PacketReaderOptions_1 { onPacket?: (packet: $pktline.Packet) => void; }
declare type SideBandChannel_1 = (typeof CHANNELS_1)[number];
declare const CHANNELS_1: readonly ["data", "progress", "error"];
declare interface SideBandFrame_1 { readonly channel: $pktline.SideBandChannel; readonly payload: Uint8Array; }
declare type SideBandMode_1 = "side-band" | "side-band-64k";
declare function decodeSideBand_1(packet: $pktline.Packet): $pktline.SideBandFrame;
declare function encodePacket_1(packet: $pktline.Packet): Uint8Array;
declare function encodePackets_1(packets: Iterable<$pktline.Packet>): Uint8Array;
declare function encodeSideBand_1({ channel, payload }: $pktline.SideBandFrame, mode?: $pktline.SideBandMode): Uint8Array;
declare function packetText_1(packet: $pktline.Packet): string;
declare function readSideBand_1(reader: $pktline.PacketReader, onMessage?: (line: string) => void): $bytes.ByteStream;
declare function textPacket_1(line: string): $pktline.Packet;
declare type Acknowledgment_1 = { readonly type: "nak"; } | { readonly type: "ack"; readonly id: $oid.ObjectId; readonly status?: "continue" | "common" | "ready"; };
declare interface AdvertisedRef_1 { readonly name: string; readonly id: $oid.ObjectId; readonly peeled?: $oid.ObjectId; }
declare interface Advertisement_1 { readonly version: $capabilities.ProtocolVersion; readonly capabilities: $capabilities.CapabilityList; readonly refs: readonly $protocol.AdvertisedRef[]; readonly shallow: readonly $oid.ObjectId[]; }
declare interface BundleHeader_1 { readonly version: 2 | 3; readonly hash: $oid.HashAlgorithm; readonly filter?: string; readonly prerequisites: readonly { readonly id: $oid.ObjectId; readonly comment: string; }[]; readonly refs: readonly { readonly name: string; readonly id: $oid.ObjectId; }[]; }
declare interface Command_1 { readonly name: string; readonly capabilities: $capabilities.CapabilityList; readonly arguments: readonly string[]; }
declare interface ConnectOptions_1 { service: $protocol.ServiceName; version: $capabilities.ProtocolVersion; signal?: AbortSignal; }
declare interface Connection_1 { readonly stateless: boolean; receive(): $bytes.ByteStream; send(request: Uint8Array | $bytes.ByteStream): Promise<void>; readonly readFile?: (path: string) => Promise<$bytes.ByteStream | undefined>; finish?(): void; close(): Promise<void>; }
declare interface DaemonRequest_1 { readonly service: $protocol.ServiceName; readonly path: string; readonly host?: string; readonly version: $capabilities.ProtocolVersion; }
declare interface FetchArguments_1 extends Trimming_1 { readonly wants: readonly $oid.ObjectId[]; readonly wantRefs?: readonly string[]; readonly haves?: readonly $oid.ObjectId[]; readonly done?: boolean; readonly thinPack?: boolean; readonly noProgress?: boolean; readonly includeTag?: boolean; readonly ofsDelta?: boolean; readonly deepenRelative?: boolean; readonly sidebandAll?: boolean; readonly waitForDone?: boolean; }
declare interface FetchResponse_1 { readonly acknowledgments?: { readonly common: readonly $oid.ObjectId[]; readonly ready: boolean; }; readonly shallowInfo?: $protocol.ShallowUpdate; readonly wantedRefs?: readonly { readonly name: string; readonly id: $oid.ObjectId; }[]; readonly packFollows: boolean; }
declare interface Haves_1 { readonly haves: readonly $oid.ObjectId[]; readonly done: boolean; }
declare interface ListedRef_1 { readonly name: string; readonly id: $oid.ObjectId | undefined; readonly target?: string; readonly peeled?: $oid.ObjectId; }
declare type Login_1 = { readonly type: "password"; readonly username: string; readonly password: string; } | { readonly type: "token"; readonly token: string; } | { readonly type: "key"; readonly username: string; readonly key: string; };
declare interface LsRefsArguments_1 { readonly peel?: boolean; readonly symrefs?: boolean; readonly unborn?: boolean; readonly prefixes?: readonly string[]; }
declare interface ObjectInfo_1 { readonly id: $oid.ObjectId; readonly size: number | undefined; }
declare interface ObjectInfoArguments_1 { readonly size: boolean; readonly ids: readonly $oid.ObjectId[]; }
declare interface ObjectInfoResponse_1 { readonly size: boolean; readonly objects: readonly $protocol.ObjectInfo[]; }
declare interface Peer_1 { readonly transport: string; readonly login?: $protocol.Login; readonly remoteAddress?: string; readonly header?: (name: string) => string | undefined; }
declare interface PushCertificate_1 { readonly pusher: string; readonly pushee?: string; readonly nonce?: string; readonly pushOptions: readonly string[]; readonly commands: readonly $protocol.RefCommand[]; readonly signature: string; readonly raw?: string; }
declare interface PushReport_1 { readonly unpackError?: string; readonly refs: readonly $protocol.RefStatus[]; }
declare interface PushRequest_1 { readonly commands: readonly $protocol.RefCommand[]; readonly capabilities: $capabilities.CapabilityList; readonly shallow: readonly $oid.ObjectId[]; readonly certificate?: $protocol.PushCertificate; readonly pushOptions: readonly string[]; }
declare interface RefCommand_1 { readonly name: string; readonly oldId: $oid.ObjectId; readonly newId: $oid.ObjectId; }
declare interface RefRewrite_1 { readonly name?: string; readonly oldId?: $oid.ObjectId; readonly newId?: $oid.ObjectId; readonly forced?: boolean; }
declare interface RefStatus_1 { readonly name: string; readonly error?: string; readonly rewrite?: $protocol.RefRewrite; }
declare interface RemoteUrl_1 { readonly scheme: string; readonly user?: string; readonly password?: string; readonly host: string; readonly port?: number; readonly path: string; readonly text: string; }
declare type ServiceName_1 = "git-upload-pack" | "git-receive-pack";
declare interface ServiceRequest_1 extends Peer_1 { readonly service: $protocol.ServiceName; readonly path: string; readonly version: $capabilities.ProtocolVersion; readonly exchange: "session" | "advertisement" | "request"; readonly input: $bytes.ByteStream; write(bytes: Uint8Array): Promise<void>; readonly flushes?: boolean; readonly signal?: AbortSignal; }
declare interface ShallowUpdate_1 { readonly shallow: readonly $oid.ObjectId[]; readonly unshallow: readonly $oid.ObjectId[]; }
declare interface Transport_1 { connect(url: $protocol.RemoteUrl, options: $protocol.ConnectOptions): Promise<$protocol.Connection>; run?(url: $protocol.RemoteUrl, program: string, args: readonly string[], options: { signal?: AbortSignal; }): Promise<string>; openWeb?(url: $protocol.RemoteUrl, options: { signal?: AbortSignal; foreign?: boolean; }): Promise<$protocol.WebSession>; }
declare interface UploadRequest_1 extends Trimming_1 { readonly wants: readonly $oid.ObjectId[]; readonly capabilities: $capabilities.CapabilityList; }
declare interface WebRequest_1 { readonly method: "GET" | "POST" | "PUT"; readonly url: string; readonly headers: Readonly<Record<string, string>>; readonly body?: Uint8Array | $bytes.ByteStream; }
declare interface WebSession_1 { request(request: $protocol.WebRequest): Promise<$bytes.ByteStream>; close(): Promise<void>; }
declare function certificatePayload_1(certificate: Omit<PushCertificate_1, "signature">): Uint8Array;
declare function decodeAcknowledgment_1(packet: $pktline.Packet, hash: $oid.HashAlgorithm): $protocol.Acknowledgment;
declare function decodeAdvertisement_1(packets: readonly $pktline.Packet[]): $protocol.Advertisement;
declare function decodeCommand_1(packets: readonly $pktline.Packet[]): $protocol.Command;
declare function decodeDaemonRequest_1(packet: $pktline.Packet): $protocol.DaemonRequest;
declare function decodeFetchArguments_1(lines: readonly string[], hash: $oid.HashAlgorithm): $protocol.FetchArguments;
declare function decodeFetchResponse_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.FetchResponse;
declare function decodeHaves_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.Haves;
declare function decodeLsRefsArguments_1(lines: readonly string[]): $protocol.LsRefsArguments;
declare function decodeLsRefsResponse_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.ListedRef[];
declare function decodeObjectInfoArguments_1(lines: readonly string[], hash: $oid.HashAlgorithm): $protocol.ObjectInfoArguments;
declare function decodeObjectInfoResponse_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.ObjectInfoResponse;
declare function decodePushReport_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.PushReport;
declare function decodePushRequest_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.PushRequest;
declare function decodeShallowUpdate_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.ShallowUpdate;
declare function decodeUploadRequest_1(packets: readonly $pktline.Packet[], hash: $oid.HashAlgorithm): $protocol.UploadRequest;
declare function encodeAcknowledgment_1(answer: $protocol.Acknowledgment): $pktline.Packet;
declare function encodeAdvertisement_1({ version, capabilities, refs, shallow }: $protocol.Advertisement): $pktline.Packet[];
declare function encodeBundleHeader_1({ version, hash, filter, prerequisites, refs }: $protocol.BundleHeader): Uint8Array;
declare function encodeCommand_1(command: $protocol.Command): $pktline.Packet[];
declare function encodeDaemonRequest_1({ service, path, host, version }: $protocol.DaemonRequest): $pktline.Packet;
declare function encodeFetchArguments_1(request: $protocol.FetchArguments): string[];
declare function encodeFetchResponse_1({ acknowledgments, shallowInfo, wantedRefs, packFollows, }: $protocol.FetchResponse): $pktline.Packet[];
declare function encodeHaves_1({ haves, done }: $protocol.Haves): $pktline.Packet[];
declare function encodeLsRefsArguments_1(request: $protocol.LsRefsArguments): string[];
declare function encodeLsRefsResponse_1(refs: readonly $protocol.ListedRef[]): $pktline.Packet[];
declare function encodeObjectInfoArguments_1({ size, ids }: $protocol.ObjectInfoArguments): string[];
declare function encodeObjectInfoResponse_1({ size, objects }: $protocol.ObjectInfoResponse): $pktline.Packet[];
declare function encodePushReport_1({ unpackError, refs }: $protocol.PushReport): $pktline.Packet[];
declare function encodePushRequest_1({ commands, capabilities, shallow, certificate, pushOptions, }: $protocol.PushRequest): $pktline.Packet[];
declare function encodeShallowUpdate_1(update: $protocol.ShallowUpdate): $pktline.Packet[];
declare function encodeUploadRequest_1(request: $protocol.UploadRequest): $pktline.Packet[];
declare function hashOf_1(capabilities: $capabilities.CapabilityList): $oid.HashAlgorithm;
declare function parseRemoteUrl_1(given: string): $protocol.RemoteUrl;
declare function readAdvertisement_1(reader: $pktline.PacketReader): Promise<$protocol.Advertisement>;
declare function readBundle_1(input: $bytes.ByteInput): Promise<{ header: $protocol.BundleHeader; pack: $bytes.ByteStream; close(): Promise<void>; }>;
declare function readFetchResponse_1(reader: $pktline.PacketReader, hash: $oid.HashAlgorithm): Promise<$protocol.FetchResponse>;
declare function redactUrl_1(text: string): string;
declare function requestedVersion_1(parameters: string | null | undefined): $capabilities.ProtocolVersion;
declare function serveSession_1(service: $protocol.Service, request: Omit<ServiceRequest_1, "exchange">): Promise<$bytes.GitError | undefined>;
declare interface PackedRef_1 { readonly name: string; readonly id: $oid.ObjectId; readonly peeled?: $oid.ObjectId; }
declare class PackedRefs_1 { readonly fullyPeeled: boolean; constructor(content: Uint8Array, hash: $oid.HashAlgorithm); get(name: string): $refs.PackedRef | undefined; list(prefix?: string): $refs.PackedRef[]; }
declare interface RefMapping_1 { readonly source: string; readonly destination: string | undefined; readonly force: boolean; }
declare type RefValue_1 = { readonly id: $oid.ObjectId; } | { readonly target: string; };
declare interface ReflogEntry_1 { readonly oldId: $oid.ObjectId; readonly newId: $oid.ObjectId; readonly committer: $object.Identity; readonly message: string; }
declare interface Refspec_1 { readonly source: string; readonly destination: string | undefined; readonly force: boolean; readonly negative: boolean; }
declare interface ResolvedRef_1 { readonly name: string; readonly id: $oid.ObjectId | undefined; }
declare function checkRefName_1(name: string): void;
declare function decodeRefValue_1(content: Uint8Array, hash: $oid.HashAlgorithm): $refs.RefValue;
declare function decodeReflog_1(content: Uint8Array, hash: $oid.HashAlgorithm): $refs.ReflogEntry[];
declare function encodePackedRefs_1(refs: Iterable<$refs.PackedRef>, options?: { fullyPeeled?: boolean; }): Uint8Array;
declare function encodeRefValue_1(value: $refs.RefValue): Uint8Array;
declare function encodeReflogEntry_1({ oldId, newId, committer, message }: $refs.ReflogEntry): Uint8Array;
declare function expandRefName_1(short: string): string[];
declare function followRef_1(start: string, read: (name: string) => $refs.RefValue | undefined | Promise<$refs.RefValue | undefined>, options?: { maxSymrefDepth?: number; }): Promise<$refs.ResolvedRef>;
declare function formatRefspec_1({ source, destination, force, negative }: $refs.Refspec): string;
declare function isFullRefName_1(name: string): boolean;
declare function isValidBranchName_1(name: string): boolean;
declare function mapRef_1(refspecs: readonly $refs.Refspec[], name: string): $refs.RefMapping[];
declare function parseRefspec_1(text: string, direction?: "fetch" | "push"): $refs.Refspec;
declare function shortenRefName_1(name: string, exists: (name: string) => boolean | Promise<boolean>, options?: { strict?: boolean; }): Promise<string>;
declare interface LogRecord_1 { readonly name: string; readonly updateIndex: number; readonly entry: $refs.ReflogEntry | null; }
declare interface RefRecord_1 { readonly name: string; readonly updateIndex: number; readonly value: $refs.RefValue | null; readonly peeled?: $oid.ObjectId; }
declare class Reftable_1 { readonly hash: $oid.HashAlgorithm; readonly minUpdateIndex: number; readonly maxUpdateIndex: number; constructor(file: Uint8Array); get size(): number; refs(prefix?: string): Iterable<$reftable.RefRecord>; get(name: string): $reftable.RefRecord | undefined; logs(name?: string): Iterable<$reftable.LogRecord>; }
declare interface ReftableContent_1 { readonly minUpdateIndex: number; readonly maxUpdateIndex: number; readonly refs: readonly $reftable.RefRecord[]; readonly logs: readonly $reftable.LogRecord[]; }
declare function encodeReftable_1(content: $reftable.ReftableContent, hash: $oid.HashAlgorithm, options?: { blockSize?: number; }): Uint8Array;
declare function mergeLogs_1(tables: readonly $reftable.Reftable[], name?: string): $reftable.LogRecord[];
declare function mergeRefs_1(tables: readonly $reftable.Reftable[], prefix?: string): $reftable.RefRecord[];
declare interface PushContext_1<User = unknown> extends RequestContext_1<User> { readonly store: $store.Store; readonly objects: $store.ObjectReader; readonly changes: readonly $server.RefChange[]; readonly pushOptions: readonly string[]; readonly certificate: $server.ReceivedCertificate | undefined; message(text: string): void; }
declare interface RequestContext_1<User = unknown> extends Peer_1 { readonly service: $protocol.ServiceName; readonly access: "read" | "write"; readonly path: string; readonly name: string; readonly user: User | undefined; readonly signal: AbortSignal; }
declare interface ReceivedCertificate_1 extends PushCertificate_1 { readonly payload: Uint8Array; readonly nonceStatus: "ok" | "stale" | "bad" | "missing" | "unsolicited"; }
declare interface RefChange_1 { readonly name: string; readonly oldId: $oid.ObjectId | undefined; readonly newId: $oid.ObjectId | undefined; readonly kind: "create" | "delete" | "fast-forward" | "force"; }
declare interface RequestLog_1<User = unknown> extends Omit<RequestContext_1<User>, "login" | "signal" | "header"> { readonly exchange: $protocol.ServiceRequest["exchange"] | "other"; readonly version: $capabilities.ProtocolVersion; readonly milliseconds: number; readonly bytesIn: number; readonly bytesOut: number; readonly refs?: readonly $protocol.RefStatus[]; readonly error?: unknown; }
declare type Verdict_1 = void | boolean | string;
declare interface HookScriptOptions_1 { env?: $config.Environment; }
declare function createPasswordChecker_1(file: Uint8Array): (name: string, password: string) => Promise<boolean>;
declare function hookScripts_1(options?: $server_node.HookScriptOptions): ScriptHooks_1;
declare type ScriptHooks_1 = Required<Pick<$server.ServerHooks, "preReceive" | "update" | "postReceive">>;
declare function parseAuthorizedKeys_1(file: Uint8Array): Map<string, string>;
declare function withUser_1(file: Uint8Array, name: string, password: string): Promise<Uint8Array>;
declare interface Sha1dc_1 { update(bytes: Uint8Array): void; finish(): Uint8Array; }
declare function createSha1dc_1(): $sha1dc.Sha1dc;
declare function sha1dc_1(bytes: Uint8Array): Uint8Array;
declare interface DirectoryStore_1 extends Store_1, RepositoryLocation_1 { readonly fs: $fs.FileSystem; readonly refFormat: $store.RefFormat; }
declare interface RepositoryLocation_1 { readonly gitDir: string; readonly commonDir: string; readonly objectDir: string; readonly workTree: string | undefined; }
declare interface DiscoverOptions_1 { env?: $config.Environment; uid?: number; }
declare interface InitOptions_1 extends StoreOptions_1 { bare?: boolean; hash?: $oid.HashAlgorithm; initialBranch?: string; refFormat?: $store.RefFormat; }
declare interface LargeFileStore_1 { sizes(ids: readonly string[]): Promise<Map<string, number>>; stream(id: string): $bytes.ByteStream; write(content: $bytes.ByteInput, expected?: $store.LargeFile): Promise<$store.LargeFile>; }
declare interface ObjectReader_1 { readonly hash: $oid.HashAlgorithm; has(id: $oid.ObjectId): Promise<boolean>; read(id: $oid.ObjectId, allocate?: $packfile.Allocate): Promise<$object.RawObject | undefined>; readHeader(id: $oid.ObjectId): Promise<$object.ObjectHeader | undefined>; stream(id: $oid.ObjectId): $bytes.ByteStream; findByPrefix(prefix: string, options?: { quick?: boolean; }): Promise<$oid.ObjectId[]>; list(options?: { type?: $oid.ObjectType; }): AsyncIterable<$oid.ObjectId>; estimateCount(): Promise<number>; borrowPacks?(): Promise<$packfile.BorrowedPacks>; commitGraph?(): Promise<$pack_index.CommitGraph | undefined>; bitmap?(): Promise<$pack_index.PackBitmap | undefined>; prefetch?(ids: readonly $oid.ObjectId[]): Promise<void>; }
declare interface ObjectStore_1 extends ObjectReader_1, ObjectWriter_1 { quarantine(): Promise<$store.Quarantine>; }
declare interface ObjectWriter_1 { write(object: $object.RawObject): Promise<$oid.ObjectId>; writeStream(header: $object.ObjectHeader, content: $bytes.ByteInput, options?: { signal?: AbortSignal; }): Promise<$oid.ObjectId>; }
declare interface Quarantine_1 extends ObjectReader_1, ObjectWriter_1 { readonly directory?: string; writePack(input: $bytes.ByteInput, options?: $store.WritePackOptions): Promise<$packfile.IndexedPack>; commit(): Promise<void>; rollback(): Promise<void>; }
declare interface ReadConfigOptions_1 { env?: $config.Environment; location?: Pick<$store.RepositoryLocation, "gitDir" | "commonDir">; sources?: readonly $config.ConfigSource[]; includes?: boolean; }
declare interface Ref_1 { readonly name: string; readonly id: $oid.ObjectId; readonly target?: string; readonly peeled?: $oid.ObjectId; }
declare interface RefBackend_1 extends Pick<RefLock_1, "read" | "readLog"> { list(prefix: string): Promise<$store.StoredRef[]>; lock(): Promise<$store.RefLock>; compact(): Promise<void>; }
declare interface RefLock_1 { read(names: readonly string[]): Promise<$store.StoredRef[]>; findBelow(names: readonly string[]): Promise<string | undefined>; withLogs(names: readonly string[]): Promise<string[]>; readLog(name: string): Promise<$refs.ReflogEntry[]>; commit(changes: $store.RefChanges): Promise<void>; release(): Promise<void>; }
declare interface RefChanges_1 { readonly refs: (Omit<StoredRef_1, "value"> & { readonly value: $refs.RefValue | null; readonly oldId?: $oid.ObjectId; })[]; readonly clearedLogs: string[]; readonly logs: { readonly name: string; readonly entry: $refs.ReflogEntry; }[]; }
declare interface StoredRef_1 { readonly name: string; readonly value: $refs.RefValue; readonly peeled?: $oid.ObjectId; }
declare type RefFormat_1 = "files" | "reftable";
declare interface RefStore_1 { read(name: string): Promise<$refs.RefValue | undefined>; resolve(name: string): Promise<$refs.ResolvedRef>; list(options?: { prefix?: string; peel?: boolean; }): Promise<$store.Ref[]>; update(updates: readonly $store.RefUpdate[], options?: $store.RefUpdateOptions): Promise<void>; prepare(updates: readonly $store.RefUpdate[], options?: $store.RefUpdateOptions): Promise<$store.RefTransaction>; initialize(refs: readonly Pick<$store.Ref, "name" | "id">[]): Promise<void>; compact(): Promise<void>; readLog(name: string): Promise<$refs.ReflogEntry[]>; editLog(name: string, edit: (entries: $refs.ReflogEntry[]) => readonly $refs.ReflogEntry[]): Promise<void>; }
declare interface RefStoreContext_1 extends IdentityOptions_1 { readonly objects: $store.ObjectReader; readonly bare: boolean; readonly readConfig: () => Promise<$config.Config>; readonly maxSymrefDepth?: number; readonly onWarning?: (message: string) => void; }
declare interface RefTransaction_1 { commit(): Promise<void>; abort(): Promise<void>; }
declare interface RefUpdate_1 { readonly name: string; readonly value?: $refs.RefValue | null; readonly expected?: $oid.ObjectId | null; readonly noDeref?: boolean; readonly message?: string; }
declare interface RefUpdateOptions_1 { committer?: $object.Identity; createReflog?: boolean; objects?: $store.ObjectReader; }
declare function checkPackAgainst_1(objects: Pick<$store.ObjectReader, "read" | "readHeader">, pack: $packfile.IndexedPack, options?: Pick<$store.WritePackOptions, "checks" | "signal" | "promisor" | "partial">): Promise<$packfile.IndexedPack>;
declare function createRefStore_1(backend: $store.RefBackend, context: $store.RefStoreContext): $store.RefStore;
declare function currentIdentity_1(role: "author" | "committer", config: $config.Config, options?: $store.IdentityOptions): $object.Identity;
declare function discoverRepository_1(fs: $fs.FileSystem, start: string, options?: $store.DiscoverOptions): Promise<$store.RepositoryLocation | undefined>;
declare function findRepository_1(fs: $fs.FileSystem, path: string, options?: $store.DiscoverOptions): Promise<$store.RepositoryLocation | undefined>;
declare function initStore_1(fs: $fs.FileSystem, path: string, options?: $store.InitOptions): Promise<$store.DirectoryStore>;
declare function openStore_1(fs: $fs.FileSystem, where: string | $store.RepositoryLocation, options?: $store.StoreOptions): Promise<$store.DirectoryStore>;
declare function peelTags_1(objects: $store.ObjectReader, start: $oid.ObjectId): Promise<{ id: $oid.ObjectId; type: $oid.ObjectType; }>;
declare function readConfig_1(fs: $fs.FileSystem, options?: $store.ReadConfigOptions): Promise<$config.Config>;
declare function requireHeader_1(objects: Pick<$store.ObjectReader, "readHeader">, id: $oid.ObjectId, type?: $oid.ObjectType): Promise<$object.ObjectHeader>;
declare function requireObject_1(objects: Pick<$store.ObjectReader, "read">, id: $oid.ObjectId, type?: $oid.ObjectType): Promise<$object.RawObject>;
declare function withPromisedObjects_1(objects: $store.ObjectStore, fetchMissing: (ids: $oid.ObjectId[]) => Promise<void>): $store.ObjectStore;
declare function systemIdentity_1(): Pick<$object.Identity, "name" | "email"> | undefined;
declare interface CreateRepositoryOptions_1 { hash?: $oid.HashAlgorithm; initialBranch?: string; }
declare interface DeployOptions_1 { pool: $store_postgres.PostgresPool; onFile?: (file: $store_postgres.DeployedFile) => void | Promise<void>; timeout?: number; }
declare interface DeployOutcome_1 { readonly status: "succeeded" | "failed"; readonly commit: $oid.ObjectId | undefined; readonly files: readonly string[]; readonly error?: string; }
declare interface DeployedFile_1 { readonly path: string; readonly content: Uint8Array; query<Row = unknown>(text: string, ...values: unknown[]): Promise<Row[]>; }
declare interface PostgresClient_1 { query(text: string, values?: unknown[]): Promise<{ rows: unknown[]; }>; release(destroy?: boolean): void; on(event: "error", listener: () => void): unknown; off(event: "error", listener: () => void): unknown; }
declare interface PostgresHooks_1 { repository(request: Request_1): Promise<$store.Store | undefined>; createRepository?(request: Request_1, hash: $oid.HashAlgorithm): Promise<$store.Store | undefined>; releaseRepository(store: $store.Store): Promise<void>; postReceive(push: Push_1): Promise<void>; close(): Promise<void>; }
declare interface Request_1 { readonly name: string; readonly transport: string; }
declare interface Push_1 extends Request_1 { readonly changes: readonly { readonly name: string; readonly newId: $oid.ObjectId | undefined; }[]; message(text: string): void; }
declare interface PostgresHooksOptions_1 extends Pick<CreateRepositoryOptions_1, "initialBranch"> { create?: boolean; exportAll?: boolean; deploy?: $store_postgres.DeployOptions; }
declare class PostgresHost_1 { private constructor(); static connect(pool: $store_postgres.PostgresPool, options?: $store_postgres.PostgresHostOptions): Promise<$store_postgres.PostgresHost>; list(): Promise<string[]>; open(name: string): Promise<$store_postgres.PostgresStore>; create(name: string, options?: $store_postgres.CreateRepositoryOptions): Promise<$store_postgres.PostgresStore>; fork(from: string, to: string): Promise<$store_postgres.PostgresStore>; rename(from: string, to: string): Promise<void>; delete(name: string): Promise<void>; setDeploying(name: string, branch: string, enabled: boolean): Promise<void>; repack(name: string, options?: $bytes.OperationOptions): Promise<void>; sweep(options?: { olderThan?: number; }): Promise<number>; updateRelations(): Promise<void>; close(): Promise<void>; }
declare interface PostgresHostOptions_1 extends PackOptions_1, IdentityOptions_1 { relations?: boolean; onWarning?: (message: string) => void; }
declare interface PostgresPool_1 extends Pick<PostgresClient_1, "query"> { connect(): Promise<$store_postgres.PostgresClient>; readonly options?: { readonly max?: number; }; }
declare interface PostgresStore_1 extends Store_1 { readonly id: number; }
declare function deploy_1(host: $store_postgres.PostgresHost, name: string, branch: string, options: $store_postgres.DeployOptions): Promise<$store_postgres.DeployOutcome>;
declare function postgresHooks_1(host: $store_postgres.PostgresHost, options?: $store_postgres.PostgresHooksOptions): $store_postgres.PostgresHooks;
declare interface AttachedTransport_1 { readonly transport: $protocol.Transport; urlOf(path: string): string; close(): Promise<void> | void; }
declare interface Failure_1 { readonly kind: "crash" | "hang"; readonly detail: string; }
declare interface FuzzOptions_1 extends TargetOptions_1 { seed?: number; runs?: number; duration?: number; }
declare interface TargetOptions_1 { allowRemote?: boolean; push?: boolean; timeout?: number; signal?: AbortSignal; }
declare interface FuzzResult_1 { readonly runs: number; readonly finding?: $testkit.Failure & { readonly recording: $testkit.Recording; }; }
declare interface InspectOptions_1 { hash?: $oid.HashAlgorithm; }
declare interface Messages_1 { Advertisement: $protocol.Advertisement; UploadRequest: $protocol.UploadRequest; Haves: $protocol.Haves; Acknowledgment: $protocol.Acknowledgment; ShallowUpdate: $protocol.ShallowUpdate; Command: $protocol.Command; LsRefsArguments: $protocol.LsRefsArguments; LsRefsResponse: $protocol.ListedRef[]; FetchArguments: $protocol.FetchArguments; FetchResponse: $protocol.FetchResponse; ObjectInfoArguments: $protocol.ObjectInfoArguments; ObjectInfoResponse: $protocol.ObjectInfoResponse; PushRequest: $protocol.PushRequest; PushReport: $protocol.PushReport; DaemonRequest: $protocol.DaemonRequest; BundleHeader: $protocol.BundleHeader; }
declare interface PackLies_1 { readonly signature?: string; readonly version?: number; readonly count?: number; readonly checksum?: Uint8Array; }
declare interface Part_1 { readonly offset: number; readonly kind: string; readonly within?: "side-band"; readonly [field: string]: string | number | undefined; }
declare interface RawEntry_1 { readonly type?: $packfile.EntryType | number; readonly data: Uint8Array | string; readonly size?: number; readonly base?: number | string; readonly baseDistance?: number; readonly compressed?: Uint8Array; readonly header?: Uint8Array; }
declare interface RecordedConnection_1 { readonly service: $protocol.ServiceName; readonly version: $capabilities.ProtocolVersion; readonly stateless: boolean; readonly events: { readonly direction: "sent" | "received"; readonly bytes: Uint8Array; }[]; }
declare interface Recording_1 { readonly note?: string; readonly connections: $testkit.RecordedConnection[]; }
declare interface RuleResult_1 { readonly id: string; readonly rule: string; readonly source: string; readonly status: "pass" | "fail" | "skip"; readonly detail?: string; readonly exchange?: readonly string[]; }
declare interface TamperOptions_1 { split?: number; delay?: number; truncate?: number; seed?: number; record?: $testkit.Recording; }
declare interface TestCase_1 { readonly name: string; run(): Promise<void>; }
declare const anyBytes_1: (maxLength?: number) => $fast_check.Arbitrary<Uint8Array>;
declare function anyCapabilities_1(version: $capabilities.ProtocolVersion, hash?: $oid.HashAlgorithm): $fast_check.Arbitrary<$capabilities.CapabilityList>;
declare const anyChunking_1: (bytes: Uint8Array) => $fast_check.Arbitrary<Uint8Array[]>;
declare const anyCommit_1: (hash: $oid.HashAlgorithm) => $fast_check.Arbitrary<$object.Commit>;
declare const anyDamage_1: (bytes: Uint8Array) => $fast_check.Arbitrary<Uint8Array>;
declare const anyDelta_1: $fast_check.Arbitrary<{ base: Uint8Array; target: Uint8Array; delta: Uint8Array; }>;
declare function anyHistory_1(options?: { maxSteps?: number; }): $fast_check.Arbitrary<string>;
declare const anyId_1: (hash: $oid.HashAlgorithm) => $fast_check.Arbitrary<$oid.ObjectId>;
declare const anyIdentity_1: $fast_check.Arbitrary<$object.Identity>;
declare function anyMessages_1(hash: $oid.HashAlgorithm): { [Name in keyof $testkit.Messages]: $fast_check.Arbitrary<$testkit.Messages[Name]>; };
declare const anyObject_1: (hash: $oid.HashAlgorithm) => $fast_check.Arbitrary<$object.RawObject>;
declare const anyPack_1: (hash: $oid.HashAlgorithm) => $fast_check.Arbitrary<{ pack: Uint8Array; objects: $object.RawObject[]; }>;
declare const anyRefName_1: $fast_check.Arbitrary<string>;
declare const anyTag_1: (hash: $oid.HashAlgorithm) => $fast_check.Arbitrary<$object.Tag>;
declare const anyText_1: (without?: string, minLength?: number) => $fast_check.Arbitrary<string>;
declare function anyTree_1(hash: $oid.HashAlgorithm): $fast_check.Arbitrary<$object.TreeEntry[]>;
declare function buildRepository_1(store: $store.Store, description: string): Promise<Record<string, $oid.ObjectId>>;
declare function conform_1(transport: $protocol.Transport, address: string, options?: $testkit.TargetOptions): AsyncIterable<$testkit.RuleResult>;
declare function craftPack_1(entries: readonly $testkit.RawEntry[], hash?: $oid.HashAlgorithm, lies?: $testkit.PackLies): Uint8Array & { offsets: number[]; };
declare function decodeRecording_1(file: Uint8Array): $testkit.Recording;
declare function encodeRecording_1({ note, connections }: $testkit.Recording): Uint8Array;
declare function fuzz_1(transport: $protocol.Transport, address: string, options?: $testkit.FuzzOptions): Promise<$testkit.FuzzResult>;
declare function inspect_1(input: Uint8Array | $bytes.RandomAccessSource, options?: $testkit.InspectOptions): AsyncIterable<$testkit.Part>;
declare function mutateBytes_1(bytes: Uint8Array, seed: number): Uint8Array;
declare function mutateDelta_1(delta: Uint8Array, seed: number): Uint8Array;
declare function mutatePack_1(pack: Uint8Array, seed: number, hash?: $oid.HashAlgorithm): Uint8Array;
declare function mutatePackets_1(bytes: Uint8Array, seed: number, hash?: $oid.HashAlgorithm): Uint8Array;
declare function replay_1(transport: $protocol.Transport, address: string, { connections }: $testkit.Recording, options?: $testkit.TargetOptions): Promise<$testkit.Failure | undefined>;
declare function replayTransport_1({ connections }: $testkit.Recording): $protocol.Transport;
declare function sealPack_1(body: Uint8Array, hash?: $oid.HashAlgorithm): Uint8Array;
declare function storeSuite_1(create: (hash: $oid.HashAlgorithm) => Promise<$store.Store>): $testkit.TestCase[];
declare function transportSuite_1(attach: (service: $protocol.Service) => $testkit.AttachedTransport | Promise<$testkit.AttachedTransport>): $testkit.TestCase[];
declare function wrapTransport_1(transport: $protocol.Transport, options?: $testkit.TamperOptions): $protocol.Transport;
declare function createInProcessTransport_1(service: $protocol.Service, options?: { login?: $protocol.Login; }): $protocol.Transport;
declare interface DaemonOptions_1 { allowPush?: boolean; timeout?: number; }
declare interface GitTransportOptions_1 { timeout?: number; }
declare function createDaemon_1(service: $protocol.Service, options?: $transport_git_node.DaemonOptions): $node_net.Server;
declare function createGitTransport_1(options?: $transport_git_node.GitTransportOptions): $protocol.Transport;
declare function createProcessTransport_1(programFor: (url: $protocol.RemoteUrl, service: $protocol.ServiceName) => Program_1, options?: $transport_git_node.GitTransportOptions & ProcessOptions_1): $protocol.Transport;
declare interface Program_1 { readonly command: string; readonly args: readonly string[]; readonly env?: Readonly<Record<string, string | undefined>>; readonly cwd?: string; }
declare interface ProcessOptions_1 { onStderr?: (text: string) => void; }
declare function serveStdio_1(service: $protocol.Service, request: Pick<$protocol.ServiceRequest, "service" | "path"> & Partial<Pick<$protocol.ServiceRequest, "exchange" | "login" | "signal">>): Promise<void>;
declare type Credential_1 = { readonly username: string; readonly password: string; } | { readonly token: string; readonly username?: string; };
declare interface CredentialProvider_1 { get(request: $transport_http.CredentialRequest): $transport_http.Credential | undefined | Promise<$transport_http.Credential | undefined>; report?(request: $transport_http.CredentialRequest, credential: $transport_http.Credential, accepted: boolean): void | Promise<void>; readonly anyOrigin?: boolean; }
declare interface CredentialRequest_1 { readonly url: URL; readonly username: string | undefined; readonly challenge: string; readonly signal: AbortSignal; }
declare interface EndpointRequest_1 extends Peer_1 { readonly method: string; readonly path: string; readonly baseUrl: string; readonly body: $bytes.ByteStream; readonly signal: AbortSignal; header(name: string): string | undefined; start(status: number, headers: Record<string, string>): void; write(bytes: Uint8Array): Promise<void>; }
declare interface HandlerOptions_1 { basePath?: string; cors?: string | readonly string[]; realm?: string; endpoints?: readonly $transport_http.HttpEndpoint[]; }
declare interface HttpEndpoint_1 { matches(path: string): boolean; answer(request: $transport_http.EndpointRequest): Promise<void>; }
declare interface HttpTransportOptions_1 { fetch?: typeof fetch; userAgent?: string; headers?: Iterable<readonly [name: string, value: string]>; credentials?: $transport_http.Credential | $transport_http.CredentialProvider["get"] | $transport_http.CredentialProvider | readonly $transport_http.CredentialProvider[]; proxy?: string | ((url: URL) => string | undefined); tls?: $transport_http.TlsOptions; timeout?: number; maxRedirects?: number; maxRetries?: number; maxRetryDelay?: number; postBuffer?: number; }
declare interface TlsOptions_1 { ca?: string | string[]; cert?: string; key?: string; passphrase?: string; rejectUnauthorized?: boolean; }
declare function createFetchHandler_1(service: $protocol.Service, options?: $transport_http.HandlerOptions): (request: Request) => Promise<Response>;
declare function createHttpTransport_1(options?: $transport_http.HttpTransportOptions): $protocol.Transport;
declare function httpSettings_1(all: $config.Config, url: $protocol.RemoteUrl, env?: $config.Environment): $transport_http.HttpTransportOptions;
declare interface NodeHttpContext_1 extends ProcessOptions_1 { config: $config.Config; env: $config.Environment; proxy?: string; ask?: (prompt: string, options: { secret: boolean; signal: AbortSignal; }) => Promise<string | undefined>; }
declare function nodeHttpSettings_1(url: $protocol.RemoteUrl, context: $transport_http_node.NodeHttpContext): $transport_http.HttpTransportOptions;
declare interface SshTransportOptions_1 extends ProcessOptions_1 { env?: $config.Environment; command?: string; variant?: string; remoteProgram?: string; privateKey?: string | Uint8Array; passphrase?: string; password?: string; ask?: (prompt: string, options: { secret: boolean; signal: AbortSignal; }) => Promise<string | undefined>; knownHosts?: string; configFiles?: readonly string[]; timeout?: number; }
declare function createSshTransport_1(options?: $transport_ssh.SshTransportOptions): $protocol.Transport;
declare interface SshServerOptions_1 { hostKeys: readonly string[]; passwords?: boolean; timeout?: number; commands?: Readonly<Record<string, (path: string, args: readonly string[], peer: $protocol.Peer) => Promise<string>>>; }
declare function createSshServer_1(service: $protocol.Service, options: $transport_ssh_server.SshServerOptions): $node_net.Server;
declare function generateHostKey_1(): string;
declare interface GrepOptions_1 extends Pick<PosixRegexOptions_1, "syntax" | "ignoreCase"> { patterns: string | RegExp | readonly (string | RegExp)[]; paths?: $graph.Paths; invert?: boolean; word?: boolean; binary?: "skip" | "text"; maxCount?: number; onMiss?: (path: string) => void; signal?: AbortSignal; }
declare interface PosixRegexOptions_1 { syntax?: "basic" | "extended" | "fixed" | "perl"; ignoreCase?: boolean; lines?: boolean; }
declare interface SearchedFile_1 { readonly path: string; readonly content: Uint8Array; readonly binary?: boolean; }
declare class TreeDirent_1 extends TreeNode_1 { readonly name: string; readonly parentPath: string; constructor(version: $graph.FileVersion, name: string, parentPath: string); }
declare class TreeNode_1 { readonly mode: number; readonly id: $oid.ObjectId; constructor({ mode, id }: $graph.FileVersion); isFile(): boolean; isDirectory(): boolean; isSymbolicLink(): boolean; isSubmodule(): boolean; }
declare class TreeStats_1 extends TreeNode_1 { readonly size: number; readonly mtime: Date; constructor(version: $graph.FileVersion, size: number, mtime: Date); }
declare function grepFiles_1(files: AsyncIterable<$treefs.SearchedFile> | Iterable<$treefs.SearchedFile>, options: $treefs.GrepOptions, revision?: $oid.ObjectId): AsyncIterable<$treefs.GrepHit>;
declare function grepTree_1(objects: $store.ObjectReader, revision: $oid.ObjectId, options: $treefs.GrepOptions & { isBinary?: (path: string) => Promise<boolean | undefined>; }): AsyncIterable<$treefs.GrepHit>;
declare interface Filter_1 { clean?(content: $bytes.ByteStream, path: string): $bytes.ByteInput | Promise<$bytes.ByteInput>; smudge?(content: $bytes.ByteStream, path: string): $bytes.ByteInput | Promise<$bytes.ByteInput>; prepare?(blobs: readonly $oid.ObjectId[]): Promise<void>; }
declare interface GrepWorkTreeOptions_1 extends GrepOptions_1, WorkTreeOptions_1 { cached?: boolean; untracked?: boolean; }
declare interface MergeSource_1 { readonly id: $oid.ObjectId; readonly name: string; readonly description: string; }
declare interface WorkTreeDiff_1 { readonly changes: readonly $diff.Change[]; readonly conflicts: readonly $diff.Conflict[]; readonly blobs: $diff.BlobSource; isUnstored(id: $oid.ObjectId): boolean; }
declare function abortMerge_1(store: $store.DirectoryStore, options?: $worktree.WorkTreeOptions): Promise<void>;
declare function add_1(store: $store.DirectoryStore, paths?: $graph.Paths, options?: $worktree.AddOptions): Promise<$worktree.AddResult>;
declare function checkout_1(store: $store.DirectoryStore, target?: string | null, options?: $worktree.CheckoutOptions): Promise<$worktree.CheckoutResult>;
declare function commit_1(store: $store.DirectoryStore, options?: $worktree.CommitOptions): Promise<$oid.ObjectId>;
declare function diff_1(store: $store.DirectoryStore, options?: $worktree.DiffOptions): Promise<$worktree.WorkTreeDiff>;
declare function grep_1(store: $store.DirectoryStore, options: $worktree.GrepWorkTreeOptions): AsyncIterable<$treefs.GrepHit>;
declare function initialCheckout_1(store: $store.DirectoryStore, treeish: $oid.ObjectId, options?: $worktree.WorkTreeOptions): Promise<void>;
declare function listUntracked_1(store: $store.DirectoryStore, options?: $worktree.WorkTreeOptions & UntrackedOptions_1): Promise<Untracked_1>;
declare interface UntrackedOptions_1 { paths?: $graph.Paths; collapse?: boolean; ignored?: boolean; }
declare interface Untracked_1 { readonly untracked: string[]; readonly ignored: string[]; }
declare function merge_1(store: $store.DirectoryStore, revisions?: string | readonly (string | $worktree.MergeSource)[], options?: $worktree.MergeBranchOptions): Promise<$worktree.MergeOutcome>;
declare function readIndex_1(store: $store.DirectoryStore, options?: Pick<$worktree.WorkTreeOptions, "env">): Promise<readonly $dircache.DircacheEntry[]>;
declare function remove_1(store: $store.DirectoryStore, paths: $graph.Paths, options?: $worktree.RemoveOptions): Promise<string[]>;
declare function reset_1(store: $store.DirectoryStore, options?: $worktree.ResetOptions): Promise<void>;
declare function restore_1(store: $store.DirectoryStore, paths: $graph.Paths, options?: $worktree.RestoreOptions): Promise<number>;
declare function status_1(store: $store.DirectoryStore, options?: $worktree.StatusOptions): Promise<$worktree.Status>;
declare function configuredFilters_1(config: $config.Config, options?: { cwd?: string; env?: $config.Environment; signal?: AbortSignal; }): Record<string, $worktree.Filter>;
declare interface InflateOptions_1 { maxSize?: number; }
declare interface Inflated_1 { readonly data: Uint8Array; readonly consumed: number; }
declare interface Inflater_1 { readonly inputPosition: number; readonly outputPosition: number; readonly done: boolean; run(input: Uint8Array, inputStart: number, output: Uint8Array, outputStart: number): void; finish(): void; reset(): void; close(): void; }
declare function crc32_1(bytes: Uint8Array, previous?: number): number;
declare function createInflater_1(): $zlib.Inflater;
declare function deflate_1(bytes: Uint8Array, level?: number): Uint8Array;
declare function deflateStream_1(input: $bytes.ByteInput, level?: number): $bytes.ByteStream;
declare function inflate_1(input: Uint8Array, options?: $zlib.InflateOptions): $zlib.Inflated;
declare function inflateStream_1(input: $bytes.ByteInput, options?: { trailing?: "error" | "ignore"; }): $bytes.ByteStream;

none<LostFromType<ByteInput_1, $bytes.ByteInput, "@packwire/bytes ByteInput">>();
none<LostFromValue<typeof BytePipe_1, typeof $bytes.BytePipe, "@packwire/bytes BytePipe">>($bytes.BytePipe);
none<LostFromType<ByteStream_1, $bytes.ByteStream, "@packwire/bytes ByteStream">>();
none<LostFromValue<typeof GitError_1, typeof $bytes.GitError, "@packwire/bytes GitError">>($bytes.GitError);
none<LostFromType<GitErrorCode_1, $bytes.GitErrorCode, "@packwire/bytes GitErrorCode">>();
none<LostFromValue<typeof MemoryFile_1, typeof $bytes.MemoryFile, "@packwire/bytes MemoryFile">>($bytes.MemoryFile);
none<LostFromType<OperationOptions_1, $bytes.OperationOptions, "@packwire/bytes OperationOptions">>();
none<LostFromType<Progress_1, $bytes.Progress, "@packwire/bytes Progress">>();
none<LostFromType<RandomAccessFile_1, $bytes.RandomAccessFile, "@packwire/bytes RandomAccessFile">>();
none<LostFromType<RandomAccessSource_1, $bytes.RandomAccessSource, "@packwire/bytes RandomAccessSource">>();
none<LostFromValue<typeof chainBytes_1, typeof $bytes.chainBytes, "@packwire/bytes chainBytes">>($bytes.chainBytes);
none<LostFromValue<typeof collectBytes_1, typeof $bytes.collectBytes, "@packwire/bytes collectBytes">>($bytes.collectBytes);
none<LostFromValue<typeof compareBytes_1, typeof $bytes.compareBytes, "@packwire/bytes compareBytes">>($bytes.compareBytes);
none<LostFromValue<typeof compareText_1, typeof $bytes.compareText, "@packwire/bytes compareText">>($bytes.compareText);
none<LostFromValue<typeof concatBytes_1, typeof $bytes.concatBytes, "@packwire/bytes concatBytes">>($bytes.concatBytes);
none<LostFromValue<typeof decodeText_1, typeof $bytes.decodeText, "@packwire/bytes decodeText">>($bytes.decodeText);
none<LostFromValue<typeof encodeText_1, typeof $bytes.encodeText, "@packwire/bytes encodeText">>($bytes.encodeText);
none<LostFromValue<typeof equalBytes_1, typeof $bytes.equalBytes, "@packwire/bytes equalBytes">>($bytes.equalBytes);
none<LostFromValue<typeof escapeControls_1, typeof $bytes.escapeControls, "@packwire/bytes escapeControls">>($bytes.escapeControls);
none<LostFromValue<typeof isGitError_1, typeof $bytes.isGitError, "@packwire/bytes isGitError">>($bytes.isGitError);
none<LostFromValue<typeof readRange_1, typeof $bytes.readRange, "@packwire/bytes readRange">>($bytes.readRange);
none<LostFromValue<typeof streamRange_1, typeof $bytes.streamRange, "@packwire/bytes streamRange">>($bytes.streamRange);
none<LostFromValue<typeof toByteStream_1, typeof $bytes.toByteStream, "@packwire/bytes toByteStream">>($bytes.toByteStream);
none<LostFromValue<typeof toSource_1, typeof $bytes.toSource, "@packwire/bytes toSource">>($bytes.toSource);
none<LostFromValue<typeof openFile_1, typeof $bytes_node.openFile, "@packwire/bytes/node openFile">>($bytes_node.openFile);
none<LostFromType<Capability_1, $capabilities.Capability, "@packwire/capabilities Capability">>();
none<LostFromValue<typeof CapabilityList_1, typeof $capabilities.CapabilityList, "@packwire/capabilities CapabilityList">>($capabilities.CapabilityList);
none<LostFromType<CapabilityRule_1, $capabilities.CapabilityRule, "@packwire/capabilities CapabilityRule">>();
none<LostFromType<ProtocolVersion_1, $capabilities.ProtocolVersion, "@packwire/capabilities ProtocolVersion">>();
none<LostFromValue<typeof capabilityRule_1, typeof $capabilities.capabilityRule, "@packwire/capabilities capabilityRule">>($capabilities.capabilityRule);
none<LostFromValue<typeof checkRequest_1, typeof $capabilities.checkRequest, "@packwire/capabilities checkRequest">>($capabilities.checkRequest);
none<LostFromValue<typeof selectCapabilities_1, typeof $capabilities.selectCapabilities, "@packwire/capabilities selectCapabilities">>($capabilities.selectCapabilities);
none<LostFromType<AddRemoteOptions_1, $client.AddRemoteOptions, "@packwire/client AddRemoteOptions">>();
none<LostFromType<CloneIntoOptions_1, $client.CloneIntoOptions, "@packwire/client CloneIntoOptions">>();
none<LostFromType<CloneResult_1, $client.CloneResult, "@packwire/client CloneResult">>();
none<LostFromType<CreateBundleOptions_1, $client.CreateBundleOptions, "@packwire/client CreateBundleOptions">>();
none<LostFromType<FetchIntoOptions_1, $client.FetchIntoOptions, "@packwire/client FetchIntoOptions">>();
none<LostFromType<FetchPackHints_1, $client.FetchPackHints, "@packwire/client FetchPackHints">>();
none<LostFromType<FetchPackOptions_1, $client.FetchPackOptions, "@packwire/client FetchPackOptions">>();
none<LostFromType<FetchResult_1, $client.FetchResult, "@packwire/client FetchResult">>();
none<LostFromType<FetchSource_1, $client.FetchSource, "@packwire/client FetchSource">>();
none<LostFromType<FetchStatus_1, $client.FetchStatus, "@packwire/client FetchStatus">>();
none<LostFromType<FetchedRef_1, $client.FetchedRef, "@packwire/client FetchedRef">>();
none<LostFromType<Lease_1, $client.Lease, "@packwire/client Lease">>();
none<LostFromType<PushResult_1, $client.PushResult, "@packwire/client PushResult">>();
none<LostFromType<PushStatus_1, $client.PushStatus, "@packwire/client PushStatus">>();
none<LostFromType<PushToOptions_1, $client.PushToOptions, "@packwire/client PushToOptions">>();
none<LostFromType<PushedRef_1, $client.PushedRef, "@packwire/client PushedRef">>();
none<LostFromType<Remote_1, $client.Remote, "@packwire/client Remote">>();
none<LostFromType<SendPackOptions_1, $client.SendPackOptions, "@packwire/client SendPackOptions">>();
none<LostFromValue<typeof Session_1, typeof $client.Session, "@packwire/client Session">>($client.Session);
none<LostFromType<SessionOptions_1, $client.SessionOptions, "@packwire/client SessionOptions">>();
none<LostFromType<TrimOptions_1, $client.TrimOptions, "@packwire/client TrimOptions">>();
none<LostFromValue<typeof addRemote_1, typeof $client.addRemote, "@packwire/client addRemote">>($client.addRemote);
none<LostFromValue<typeof checkPrerequisites_1, typeof $client.checkPrerequisites, "@packwire/client checkPrerequisites">>($client.checkPrerequisites);
none<LostFromValue<typeof cloneInto_1, typeof $client.cloneInto, "@packwire/client cloneInto">>($client.cloneInto);
none<LostFromValue<typeof createBundle_1, typeof $client.createBundle, "@packwire/client createBundle">>($client.createBundle);
none<LostFromValue<typeof defaultRemote_1, typeof $client.defaultRemote, "@packwire/client defaultRemote">>($client.defaultRemote);
none<LostFromValue<typeof fetchInto_1, typeof $client.fetchInto, "@packwire/client fetchInto">>($client.fetchInto);
none<LostFromValue<typeof fetchPack_1, typeof $client.fetchPack, "@packwire/client fetchPack">>($client.fetchPack);
none<LostFromValue<typeof openBundle_1, typeof $client.openBundle, "@packwire/client openBundle">>($client.openBundle);
none<LostFromValue<typeof openSource_1, typeof $client.openSource, "@packwire/client openSource">>($client.openSource);
none<LostFromValue<typeof pushTo_1, typeof $client.pushTo, "@packwire/client pushTo">>($client.pushTo);
none<LostFromValue<typeof readRemote_1, typeof $client.readRemote, "@packwire/client readRemote">>($client.readRemote);
none<LostFromValue<typeof removeRemote_1, typeof $client.removeRemote, "@packwire/client removeRemote">>($client.removeRemote);
none<LostFromValue<typeof renameRemote_1, typeof $client.renameRemote, "@packwire/client renameRemote">>($client.renameRemote);
none<LostFromValue<typeof sendPack_1, typeof $client.sendPack, "@packwire/client sendPack">>($client.sendPack);
none<LostFromValue<typeof Config_1, typeof $config.Config, "@packwire/config Config">>($config.Config);
none<LostFromType<ConfigEntry_1, $config.ConfigEntry, "@packwire/config ConfigEntry">>();
none<LostFromValue<typeof ConfigFile_1, typeof $config.ConfigFile, "@packwire/config ConfigFile">>($config.ConfigFile);
none<LostFromType<ConfigScope_1, $config.ConfigScope, "@packwire/config ConfigScope">>();
none<LostFromType<ConfigSource_1, $config.ConfigSource, "@packwire/config ConfigSource">>();
none<LostFromType<Environment_1, $config.Environment, "@packwire/config Environment">>();
none<LostFromType<LoadConfigOptions_1, $config.LoadConfigOptions, "@packwire/config LoadConfigOptions">>();
none<LostFromType<ValueFilter_1, $config.ValueFilter, "@packwire/config ValueFilter">>();
none<LostFromType<WildcardOptions_1, $config.WildcardOptions, "@packwire/config WildcardOptions">>();
none<LostFromValue<typeof checkGitmodules_1, typeof $config.checkGitmodules, "@packwire/config checkGitmodules">>($config.checkGitmodules);
none<LostFromValue<typeof compileWildcard_1, typeof $config.compileWildcard, "@packwire/config compileWildcard">>($config.compileWildcard);
none<LostFromValue<typeof configForUrl_1, typeof $config.configForUrl, "@packwire/config configForUrl">>($config.configForUrl);
none<LostFromValue<typeof environmentConfig_1, typeof $config.environmentConfig, "@packwire/config environmentConfig">>($config.environmentConfig);
none<LostFromValue<typeof loadConfig_1, typeof $config.loadConfig, "@packwire/config loadConfig">>($config.loadConfig);
none<LostFromValue<typeof parseBoolean_1, typeof $config.parseBoolean, "@packwire/config parseBoolean">>($config.parseBoolean);
none<LostFromValue<typeof parseInteger_1, typeof $config.parseInteger, "@packwire/config parseInteger">>($config.parseInteger);
none<LostFromValue<typeof userConfigSources_1, typeof $config.userConfigSources, "@packwire/config userConfigSources">>($config.userConfigSources);
none<LostFromType<BlobSource_1, $diff.BlobSource, "@packwire/diff BlobSource">>();
none<LostFromType<Change_1, $diff.Change, "@packwire/diff Change">>();
none<LostFromType<ChangeStatus_1, $diff.ChangeStatus, "@packwire/diff ChangeStatus">>();
none<LostFromType<CombinedChange_1, $diff.CombinedChange, "@packwire/diff CombinedChange">>();
none<LostFromType<Conflict_1, $diff.Conflict, "@packwire/diff Conflict">>();
none<LostFromType<DiffTreesOptions_1, $diff.DiffTreesOptions, "@packwire/diff DiffTreesOptions">>();
none<LostFromType<HunkOptions_1, $diff.HunkOptions, "@packwire/diff HunkOptions">>();
none<LostFromType<LineCounts_1, $diff.LineCounts, "@packwire/diff LineCounts">>();
none<LostFromType<LineDiffOptions_1, $diff.LineDiffOptions, "@packwire/diff LineDiffOptions">>();
none<LostFromType<LineEdit_1, $diff.LineEdit, "@packwire/diff LineEdit">>();
none<LostFromType<MergeLabels_1, $diff.MergeLabels, "@packwire/diff MergeLabels">>();
none<LostFromType<MergeOptions_1, $diff.MergeOptions, "@packwire/diff MergeOptions">>();
none<LostFromType<MergeResult_1, $diff.MergeResult, "@packwire/diff MergeResult">>();
none<LostFromType<PatchOptions_1, $diff.PatchOptions, "@packwire/diff PatchOptions">>();
none<LostFromType<RenameOptions_1, $diff.RenameOptions, "@packwire/diff RenameOptions">>();
none<LostFromType<TextMergeOptions_1, $diff.TextMergeOptions, "@packwire/diff TextMergeOptions">>();
none<LostFromValue<typeof countLines_1, typeof $diff.countLines, "@packwire/diff countLines">>($diff.countLines);
none<LostFromValue<typeof detectRenames_1, typeof $diff.detectRenames, "@packwire/diff detectRenames">>($diff.detectRenames);
none<LostFromValue<typeof diffLines_1, typeof $diff.diffLines, "@packwire/diff diffLines">>($diff.diffLines);
none<LostFromValue<typeof diffTrees_1, typeof $diff.diffTrees, "@packwire/diff diffTrees">>($diff.diffTrees);
none<LostFromValue<typeof formatCombinedPatch_1, typeof $diff.formatCombinedPatch, "@packwire/diff formatCombinedPatch">>($diff.formatCombinedPatch);
none<LostFromValue<typeof formatHunks_1, typeof $diff.formatHunks, "@packwire/diff formatHunks">>($diff.formatHunks);
none<LostFromValue<typeof formatPatch_1, typeof $diff.formatPatch, "@packwire/diff formatPatch">>($diff.formatPatch);
none<LostFromValue<typeof isBinary_1, typeof $diff.isBinary, "@packwire/diff isBinary">>($diff.isBinary);
none<LostFromValue<typeof mergeCommits_1, typeof $diff.mergeCommits, "@packwire/diff mergeCommits">>($diff.mergeCommits);
none<LostFromValue<typeof mergeText_1, typeof $diff.mergeText, "@packwire/diff mergeText">>($diff.mergeText);
none<LostFromValue<typeof mergeTrees_1, typeof $diff.mergeTrees, "@packwire/diff mergeTrees">>($diff.mergeTrees);
none<LostFromType<CacheTree_1, $dircache.CacheTree, "@packwire/dircache CacheTree">>();
none<LostFromType<Dircache_1, $dircache.Dircache, "@packwire/dircache Dircache">>();
none<LostFromType<DircacheEntry_1, $dircache.DircacheEntry, "@packwire/dircache DircacheEntry">>();
none<LostFromType<StatData_1, $dircache.StatData, "@packwire/dircache StatData">>();
none<LostFromValue<typeof decodeDircache_1, typeof $dircache.decodeDircache, "@packwire/dircache decodeDircache">>($dircache.decodeDircache);
none<LostFromValue<typeof encodeDircache_1, typeof $dircache.encodeDircache, "@packwire/dircache encodeDircache">>($dircache.encodeDircache);
none<LostFromType<DirectoryEntry_1, $fs.DirectoryEntry, "@packwire/fs DirectoryEntry">>();
none<LostFromType<FileKind_1, $fs.FileKind, "@packwire/fs FileKind">>();
none<LostFromType<FileStat_1, $fs.FileStat, "@packwire/fs FileStat">>();
none<LostFromType<FileSystem_1, $fs.FileSystem, "@packwire/fs FileSystem">>();
none<LostFromValue<typeof LockFile_1, typeof $fs.LockFile, "@packwire/fs LockFile">>($fs.LockFile);
none<LostFromValue<typeof MemoryFileSystem_1, typeof $fs.MemoryFileSystem, "@packwire/fs MemoryFileSystem">>($fs.MemoryFileSystem);
none<LostFromType<OpenMode_1, $fs.OpenMode, "@packwire/fs OpenMode">>();
none<LostFromType<OpfsDirectory_1, $fs.OpfsDirectory, "@packwire/fs OpfsDirectory">>();
none<LostFromValue<typeof OpfsFileSystem_1, typeof $fs.OpfsFileSystem, "@packwire/fs OpfsFileSystem">>($fs.OpfsFileSystem);
none<LostFromValue<typeof makeDirectories_1, typeof $fs.makeDirectories, "@packwire/fs makeDirectories">>($fs.makeDirectories);
none<LostFromValue<typeof removeTree_1, typeof $fs.removeTree, "@packwire/fs removeTree">>($fs.removeTree);
none<LostFromValue<typeof streamFile_1, typeof $fs.streamFile, "@packwire/fs streamFile">>($fs.streamFile);
none<LostFromValue<typeof writeNewFile_1, typeof $fs.writeNewFile, "@packwire/fs writeNewFile">>($fs.writeNewFile);
none<LostFromValue<typeof nodeFileSystem_1, typeof $fs_node.nodeFileSystem, "@packwire/fs/node nodeFileSystem">>($fs_node.nodeFileSystem);
none<LostFromValue<typeof withRecoverableLocks_1, typeof $fs_node.withRecoverableLocks, "@packwire/fs/node withRecoverableLocks">>($fs_node.withRecoverableLocks);
none<LostFromType<BranchOptions_1, $graph.BranchOptions, "@packwire/graph BranchOptions">>();
none<LostFromType<CommitChangesOptions_1, $graph.CommitChangesOptions, "@packwire/graph CommitChangesOptions">>();
none<LostFromType<CommitNode_1, $graph.CommitNode, "@packwire/graph CommitNode">>();
none<LostFromType<CommitRange_1, $graph.CommitRange, "@packwire/graph CommitRange">>();
none<LostFromType<CreatedBranch_1, $graph.CreatedBranch, "@packwire/graph CreatedBranch">>();
none<LostFromType<CreatedTag_1, $graph.CreatedTag, "@packwire/graph CreatedTag">>();
none<LostFromType<FileVersion_1, $graph.FileVersion, "@packwire/graph FileVersion">>();
none<LostFromValue<typeof History_1, typeof $graph.History, "@packwire/graph History">>($graph.History);
none<LostFromType<HistorySource_1, $graph.HistorySource, "@packwire/graph HistorySource">>();
none<LostFromType<ListObjectsOptions_1, $graph.ListObjectsOptions, "@packwire/graph ListObjectsOptions">>();
none<LostFromType<ObjectFilter_1, $graph.ObjectFilter, "@packwire/graph ObjectFilter">>();
none<LostFromType<PathChange_1, $graph.PathChange, "@packwire/graph PathChange">>();
none<LostFromType<PathChanges_1, $graph.PathChanges, "@packwire/graph PathChanges">>();
none<LostFromType<Paths_1, $graph.Paths, "@packwire/graph Paths">>();
none<LostFromValue<typeof Pathspec_1, typeof $graph.Pathspec, "@packwire/graph Pathspec">>($graph.Pathspec);
none<LostFromType<PathspecItem_1, $graph.PathspecItem, "@packwire/graph PathspecItem">>();
none<LostFromType<RangeOptions_1, $graph.RangeOptions, "@packwire/graph RangeOptions">>();
none<LostFromType<RevisionOptions_1, $graph.RevisionOptions, "@packwire/graph RevisionOptions">>();
none<LostFromType<RevisionRange_1, $graph.RevisionRange, "@packwire/graph RevisionRange">>();
none<LostFromType<RevisionSource_1, $graph.RevisionSource, "@packwire/graph RevisionSource">>();
none<LostFromType<SelectOptions_1, $graph.SelectOptions, "@packwire/graph SelectOptions">>();
none<LostFromType<Signer_1, $graph.Signer, "@packwire/graph Signer">>();
none<LostFromType<TagOptions_1, $graph.TagOptions, "@packwire/graph TagOptions">>();
none<LostFromType<Tracking_1, $graph.Tracking, "@packwire/graph Tracking">>();
none<LostFromType<TreeChange_1, $graph.TreeChange, "@packwire/graph TreeChange">>();
none<LostFromType<TreeLimits_1, $graph.TreeLimits, "@packwire/graph TreeLimits">>();
none<LostFromType<WalkCommitsOptions_1, $graph.WalkCommitsOptions, "@packwire/graph WalkCommitsOptions">>();
none<LostFromType<WalkTreeOptions_1, $graph.WalkTreeOptions, "@packwire/graph WalkTreeOptions">>();
none<LostFromType<WalkedEntry_1, $graph.WalkedEntry, "@packwire/graph WalkedEntry">>();
none<LostFromValue<typeof commitChanges_1, typeof $graph.commitChanges, "@packwire/graph commitChanges">>($graph.commitChanges);
none<LostFromValue<typeof countDivergence_1, typeof $graph.countDivergence, "@packwire/graph countDivergence">>($graph.countDivergence);
none<LostFromValue<typeof createBranch_1, typeof $graph.createBranch, "@packwire/graph createBranch">>($graph.createBranch);
none<LostFromValue<typeof createTag_1, typeof $graph.createTag, "@packwire/graph createTag">>($graph.createTag);
none<LostFromValue<typeof deleteBranch_1, typeof $graph.deleteBranch, "@packwire/graph deleteBranch">>($graph.deleteBranch);
none<LostFromValue<typeof deleteTag_1, typeof $graph.deleteTag, "@packwire/graph deleteTag">>($graph.deleteTag);
none<LostFromValue<typeof editTree_1, typeof $graph.editTree, "@packwire/graph editTree">>($graph.editTree);
none<LostFromValue<typeof findIndependent_1, typeof $graph.findIndependent, "@packwire/graph findIndependent">>($graph.findIndependent);
none<LostFromValue<typeof findMergeBases_1, typeof $graph.findMergeBases, "@packwire/graph findMergeBases">>($graph.findMergeBases);
none<LostFromValue<typeof findMissingObjects_1, typeof $graph.findMissingObjects, "@packwire/graph findMissingObjects">>($graph.findMissingObjects);
none<LostFromValue<typeof findOctopusBases_1, typeof $graph.findOctopusBases, "@packwire/graph findOctopusBases">>($graph.findOctopusBases);
none<LostFromValue<typeof findPath_1, typeof $graph.findPath, "@packwire/graph findPath">>($graph.findPath);
none<LostFromValue<typeof findRange_1, typeof $graph.findRange, "@packwire/graph findRange">>($graph.findRange);
none<LostFromValue<typeof findUnreachable_1, typeof $graph.findUnreachable, "@packwire/graph findUnreachable">>($graph.findUnreachable);
none<LostFromValue<typeof formatFilter_1, typeof $graph.formatFilter, "@packwire/graph formatFilter">>($graph.formatFilter);
none<LostFromValue<typeof isAncestor_1, typeof $graph.isAncestor, "@packwire/graph isAncestor">>($graph.isAncestor);
none<LostFromValue<typeof listObjects_1, typeof $graph.listObjects, "@packwire/graph listObjects">>($graph.listObjects);
none<LostFromValue<typeof parseFilter_1, typeof $graph.parseFilter, "@packwire/graph parseFilter">>($graph.parseFilter);
none<LostFromValue<typeof peel_1, typeof $graph.peel, "@packwire/graph peel">>($graph.peel);
none<LostFromValue<typeof readBlob_1, typeof $graph.readBlob, "@packwire/graph readBlob">>($graph.readBlob);
none<LostFromValue<typeof readCommit_1, typeof $graph.readCommit, "@packwire/graph readCommit">>($graph.readCommit);
none<LostFromValue<typeof readTag_1, typeof $graph.readTag, "@packwire/graph readTag">>($graph.readTag);
none<LostFromValue<typeof readTree_1, typeof $graph.readTree, "@packwire/graph readTree">>($graph.readTree);
none<LostFromValue<typeof renameBranch_1, typeof $graph.renameBranch, "@packwire/graph renameBranch">>($graph.renameBranch);
none<LostFromValue<typeof resolveRange_1, typeof $graph.resolveRange, "@packwire/graph resolveRange">>($graph.resolveRange);
none<LostFromValue<typeof resolveRevision_1, typeof $graph.resolveRevision, "@packwire/graph resolveRevision">>($graph.resolveRevision);
none<LostFromValue<typeof selectObjects_1, typeof $graph.selectObjects, "@packwire/graph selectObjects">>($graph.selectObjects);
none<LostFromValue<typeof setUpstream_1, typeof $graph.setUpstream, "@packwire/graph setUpstream">>($graph.setUpstream);
none<LostFromValue<typeof shortenId_1, typeof $graph.shortenId, "@packwire/graph shortenId">>($graph.shortenId);
none<LostFromValue<typeof upstreamOf_1, typeof $graph.upstreamOf, "@packwire/graph upstreamOf">>($graph.upstreamOf);
none<LostFromValue<typeof walkChanges_1, typeof $graph.walkChanges, "@packwire/graph walkChanges">>($graph.walkChanges);
none<LostFromValue<typeof walkCommits_1, typeof $graph.walkCommits, "@packwire/graph walkCommits">>($graph.walkCommits);
none<LostFromValue<typeof walkTree_1, typeof $graph.walkTree, "@packwire/graph walkTree">>($graph.walkTree);
none<LostFromValue<typeof withReplacements_1, typeof $graph.withReplacements, "@packwire/graph withReplacements">>($graph.withReplacements);
none<LostFromValue<typeof writeBlob_1, typeof $graph.writeBlob, "@packwire/graph writeBlob">>($graph.writeBlob);
none<LostFromValue<typeof writeCommit_1, typeof $graph.writeCommit, "@packwire/graph writeCommit">>($graph.writeCommit);
none<LostFromValue<typeof writeTag_1, typeof $graph.writeTag, "@packwire/graph writeTag">>($graph.writeTag);
none<LostFromValue<typeof writeTree_1, typeof $graph.writeTree, "@packwire/graph writeTree">>($graph.writeTree);
none<LostFromType<Finding_1, $graph_upkeep.Finding, "@packwire/graph/upkeep Finding">>();
none<LostFromType<FsckRepositoryOptions_1, $graph_upkeep.FsckRepositoryOptions, "@packwire/graph/upkeep FsckRepositoryOptions">>();
none<LostFromType<GcOptions_1, $graph_upkeep.GcOptions, "@packwire/graph/upkeep GcOptions">>();
none<LostFromType<RepackOptions_1, $graph_upkeep.RepackOptions, "@packwire/graph/upkeep RepackOptions">>();
none<LostFromValue<typeof expireReflogs_1, typeof $graph_upkeep.expireReflogs, "@packwire/graph/upkeep expireReflogs">>($graph_upkeep.expireReflogs);
none<LostFromValue<typeof fsck_1, typeof $graph_upkeep.fsck, "@packwire/graph/upkeep fsck">>($graph_upkeep.fsck);
none<LostFromValue<typeof gc_1, typeof $graph_upkeep.gc, "@packwire/graph/upkeep gc">>($graph_upkeep.gc);
none<LostFromValue<typeof repack_1, typeof $graph_upkeep.repack, "@packwire/graph/upkeep repack">>($graph_upkeep.repack);
none<LostFromValue<typeof writeCommitGraph_1, typeof $graph_upkeep.writeCommitGraph, "@packwire/graph/upkeep writeCommitGraph">>($graph_upkeep.writeCommitGraph);
none<LostFromValue<typeof writeMultiPackIndex_1, typeof $graph_upkeep.writeMultiPackIndex, "@packwire/graph/upkeep writeMultiPackIndex">>($graph_upkeep.writeMultiPackIndex);
none<LostFromType<ConnectLfsOptions_1, $lfs.ConnectLfsOptions, "@packwire/lfs ConnectLfsOptions">>();
none<LostFromType<LfsAddress_1, $lfs.LfsAddress, "@packwire/lfs LfsAddress">>();
none<LostFromType<LfsFilter_1, $lfs.LfsFilter, "@packwire/lfs LfsFilter">>();
none<LostFromType<LfsRemote_1, $lfs.LfsRemote, "@packwire/lfs LfsRemote">>();
none<LostFromType<LfsServer_1, $lfs.LfsServer, "@packwire/lfs LfsServer">>();
none<LostFromType<LfsServerOptions_1, $lfs.LfsServerOptions, "@packwire/lfs LfsServerOptions">>();
none<LostFromType<Pointer_1, $lfs.Pointer, "@packwire/lfs Pointer">>();
none<LostFromValue<typeof connectLfs_1, typeof $lfs.connectLfs, "@packwire/lfs connectLfs">>($lfs.connectLfs);
none<LostFromValue<typeof createLfsFilter_1, typeof $lfs.createLfsFilter, "@packwire/lfs createLfsFilter">>($lfs.createLfsFilter);
none<LostFromValue<typeof createLfsServer_1, typeof $lfs.createLfsServer, "@packwire/lfs createLfsServer">>($lfs.createLfsServer);
none<LostFromValue<typeof decodePointer_1, typeof $lfs.decodePointer, "@packwire/lfs decodePointer">>($lfs.decodePointer);
none<LostFromValue<typeof encodePointer_1, typeof $lfs.encodePointer, "@packwire/lfs encodePointer">>($lfs.encodePointer);
none<LostFromValue<typeof findPointers_1, typeof $lfs.findPointers, "@packwire/lfs findPointers">>($lfs.findPointers);
none<LostFromValue<typeof lfsAddress_1, typeof $lfs.lfsAddress, "@packwire/lfs lfsAddress">>($lfs.lfsAddress);
none<LostFromValue<typeof localLfsRemote_1, typeof $lfs.localLfsRemote, "@packwire/lfs localLfsRemote">>($lfs.localLfsRemote);
none<LostFromType<Commit_1, $object.Commit, "@packwire/object Commit">>();
none<LostFromValue<typeof FileMode_1, typeof $object.FileMode, "@packwire/object FileMode">>($object.FileMode);
none<LostFromType<FsckId_1, $object.FsckId, "@packwire/object FsckId">>();
none<LostFromType<FsckOptions_1, $object.FsckOptions, "@packwire/object FsckOptions">>();
none<LostFromType<FsckProblem_1, $object.FsckProblem, "@packwire/object FsckProblem">>();
none<LostFromType<FsckSeverity_1, $object.FsckSeverity, "@packwire/object FsckSeverity">>();
none<LostFromType<GitObject_1, $object.GitObject, "@packwire/object GitObject">>();
none<LostFromType<Header_1, $object.Header, "@packwire/object Header">>();
none<LostFromType<Identity_1, $object.Identity, "@packwire/object Identity">>();
none<LostFromType<ObjectHeader_1, $object.ObjectHeader, "@packwire/object ObjectHeader">>();
none<LostFromType<RawObject_1, $object.RawObject, "@packwire/object RawObject">>();
none<LostFromType<ReservedName_1, $object.ReservedName, "@packwire/object ReservedName">>();
none<LostFromType<SettingsFile_1, $object.SettingsFile, "@packwire/object SettingsFile">>();
none<LostFromType<SignedPayload_1, $object.SignedPayload, "@packwire/object SignedPayload">>();
none<LostFromType<Tag_1, $object.Tag, "@packwire/object Tag">>();
none<LostFromType<Tree_1, $object.Tree, "@packwire/object Tree">>();
none<LostFromValue<typeof TreeCursor_1, typeof $object.TreeCursor, "@packwire/object TreeCursor">>($object.TreeCursor);
none<LostFromType<TreeEntry_1, $object.TreeEntry, "@packwire/object TreeEntry">>();
none<LostFromValue<typeof buildTree_1, typeof $object.buildTree, "@packwire/object buildTree">>($object.buildTree);
none<LostFromValue<typeof canonicalMode_1, typeof $object.canonicalMode, "@packwire/object canonicalMode">>($object.canonicalMode);
none<LostFromValue<typeof checkGitattributes_1, typeof $object.checkGitattributes, "@packwire/object checkGitattributes">>($object.checkGitattributes);
none<LostFromValue<typeof checkObject_1, typeof $object.checkObject, "@packwire/object checkObject">>($object.checkObject);
none<LostFromValue<typeof compareTreeEntries_1, typeof $object.compareTreeEntries, "@packwire/object compareTreeEntries">>($object.compareTreeEntries);
none<LostFromValue<typeof decodeCommit_1, typeof $object.decodeCommit, "@packwire/object decodeCommit">>($object.decodeCommit);
none<LostFromValue<typeof decodeLooseObject_1, typeof $object.decodeLooseObject, "@packwire/object decodeLooseObject">>($object.decodeLooseObject);
none<LostFromValue<typeof decodeObject_1, typeof $object.decodeObject, "@packwire/object decodeObject">>($object.decodeObject);
none<LostFromValue<typeof decodeTag_1, typeof $object.decodeTag, "@packwire/object decodeTag">>($object.decodeTag);
none<LostFromValue<typeof decodeTree_1, typeof $object.decodeTree, "@packwire/object decodeTree">>($object.decodeTree);
none<LostFromValue<typeof encodeCommit_1, typeof $object.encodeCommit, "@packwire/object encodeCommit">>($object.encodeCommit);
none<LostFromValue<typeof encodeLooseObject_1, typeof $object.encodeLooseObject, "@packwire/object encodeLooseObject">>($object.encodeLooseObject);
none<LostFromValue<typeof encodeLooseStream_1, typeof $object.encodeLooseStream, "@packwire/object encodeLooseStream">>($object.encodeLooseStream);
none<LostFromValue<typeof encodeObject_1, typeof $object.encodeObject, "@packwire/object encodeObject">>($object.encodeObject);
none<LostFromValue<typeof encodeTag_1, typeof $object.encodeTag, "@packwire/object encodeTag">>($object.encodeTag);
none<LostFromValue<typeof encodeTree_1, typeof $object.encodeTree, "@packwire/object encodeTree">>($object.encodeTree);
none<LostFromValue<typeof extractSignature_1, typeof $object.extractSignature, "@packwire/object extractSignature">>($object.extractSignature);
none<LostFromValue<typeof findDuplicateName_1, typeof $object.findDuplicateName, "@packwire/object findDuplicateName">>($object.findDuplicateName);
none<LostFromValue<typeof findTreeEntry_1, typeof $object.findTreeEntry, "@packwire/object findTreeEntry">>($object.findTreeEntry);
none<LostFromValue<typeof forEachLink_1, typeof $object.forEachLink, "@packwire/object forEachLink">>($object.forEachLink);
none<LostFromValue<typeof formatDate_1, typeof $object.formatDate, "@packwire/object formatDate">>($object.formatDate);
none<LostFromValue<typeof formatIdentity_1, typeof $object.formatIdentity, "@packwire/object formatIdentity">>($object.formatIdentity);
none<LostFromValue<typeof formatZone_1, typeof $object.formatZone, "@packwire/object formatZone">>($object.formatZone);
none<LostFromValue<typeof isReservedName_1, typeof $object.isReservedName, "@packwire/object isReservedName">>($object.isReservedName);
none<LostFromValue<typeof isValidRefName_1, typeof $object.isValidRefName, "@packwire/object isValidRefName">>($object.isValidRefName);
none<LostFromValue<typeof parseIdentity_1, typeof $object.parseIdentity, "@packwire/object parseIdentity">>($object.parseIdentity);
none<LostFromValue<typeof quotePath_1, typeof $object.quotePath, "@packwire/object quotePath">>($object.quotePath);
none<LostFromValue<typeof readLooseHeader_1, typeof $object.readLooseHeader, "@packwire/object readLooseHeader">>($object.readLooseHeader);
none<LostFromValue<typeof streamLooseContent_1, typeof $object.streamLooseContent, "@packwire/object streamLooseContent">>($object.streamLooseContent);
none<LostFromValue<typeof typeOfMode_1, typeof $object.typeOfMode, "@packwire/object typeOfMode">>($object.typeOfMode);
none<LostFromValue<typeof unquotePath_1, typeof $object.unquotePath, "@packwire/object unquotePath">>($object.unquotePath);
none<LostFromValue<typeof zoneOffset_1, typeof $object.zoneOffset, "@packwire/object zoneOffset">>($object.zoneOffset);
none<LostFromType<Content_1, $oid.Content, "@packwire/oid Content">>();
none<LostFromType<Digest_1, $oid.Digest, "@packwire/oid Digest">>();
none<LostFromType<Gitoid_1, $oid.Gitoid, "@packwire/oid Gitoid">>();
none<LostFromType<GitoidOptions_1, $oid.GitoidOptions, "@packwire/oid GitoidOptions">>();
none<LostFromType<HashAlgorithm_1, $oid.HashAlgorithm, "@packwire/oid HashAlgorithm">>();
none<LostFromValue<typeof IdMap_1, typeof $oid.IdMap, "@packwire/oid IdMap">>($oid.IdMap);
none<LostFromValue<typeof IdSet_1, typeof $oid.IdSet, "@packwire/oid IdSet">>($oid.IdSet);
none<LostFromType<ObjectHasher_1, $oid.ObjectHasher, "@packwire/oid ObjectHasher">>();
none<LostFromType<$oid.ObjectId, $oid.ObjectId, "@packwire/oid ObjectId">>();
none<LostFromType<ObjectType_1, $oid.ObjectType, "@packwire/oid ObjectType">>();
none<LostFromValue<typeof abbreviateId_1, typeof $oid.abbreviateId, "@packwire/oid abbreviateId">>($oid.abbreviateId);
none<LostFromValue<typeof algorithmOf_1, typeof $oid.algorithmOf, "@packwire/oid algorithmOf">>($oid.algorithmOf);
none<LostFromValue<typeof compareGitoids_1, typeof $oid.compareGitoids, "@packwire/oid compareGitoids">>($oid.compareGitoids);
none<LostFromValue<typeof compareIdAt_1, typeof $oid.compareIdAt, "@packwire/oid compareIdAt">>($oid.compareIdAt);
none<LostFromValue<typeof compareIds_1, typeof $oid.compareIds, "@packwire/oid compareIds">>($oid.compareIds);
none<LostFromValue<typeof createDigest_1, typeof $oid.createDigest, "@packwire/oid createDigest">>($oid.createDigest);
none<LostFromValue<typeof createObjectHasher_1, typeof $oid.createObjectHasher, "@packwire/oid createObjectHasher">>($oid.createObjectHasher);
none<LostFromValue<typeof digest_1, typeof $oid.digest, "@packwire/oid digest">>($oid.digest);
none<LostFromValue<typeof encodeObjectHeader_1, typeof $oid.encodeObjectHeader, "@packwire/oid encodeObjectHeader">>($oid.encodeObjectHeader);
none<LostFromValue<typeof firstByte_1, typeof $oid.firstByte, "@packwire/oid firstByte">>($oid.firstByte);
none<LostFromValue<typeof formatGitoid_1, typeof $oid.formatGitoid, "@packwire/oid formatGitoid">>($oid.formatGitoid);
none<LostFromValue<typeof formatSwhid_1, typeof $oid.formatSwhid, "@packwire/oid formatSwhid">>($oid.formatSwhid);
none<LostFromValue<typeof gitoid_1, typeof $oid.gitoid, "@packwire/oid gitoid">>($oid.gitoid);
none<LostFromValue<typeof hasPrefix_1, typeof $oid.hasPrefix, "@packwire/oid hasPrefix">>($oid.hasPrefix);
none<LostFromValue<typeof hashAlgorithms_1, typeof $oid.hashAlgorithms, "@packwire/oid hashAlgorithms">>($oid.hashAlgorithms);
none<LostFromValue<typeof hashObject_1, typeof $oid.hashObject, "@packwire/oid hashObject">>($oid.hashObject);
none<LostFromValue<typeof hashObjectInto_1, typeof $oid.hashObjectInto, "@packwire/oid hashObjectInto">>($oid.hashObjectInto);
none<LostFromValue<typeof hashObjectStream_1, typeof $oid.hashObjectStream, "@packwire/oid hashObjectStream">>($oid.hashObjectStream);
none<LostFromValue<typeof idFromBytes_1, typeof $oid.idFromBytes, "@packwire/oid idFromBytes">>($oid.idFromBytes);
none<LostFromValue<typeof idLength_1, typeof $oid.idLength, "@packwire/oid idLength">>($oid.idLength);
none<LostFromValue<typeof idToBytes_1, typeof $oid.idToBytes, "@packwire/oid idToBytes">>($oid.idToBytes);
none<LostFromValue<typeof isId_1, typeof $oid.isId, "@packwire/oid isId">>($oid.isId);
none<LostFromValue<typeof isIdPrefix_1, typeof $oid.isIdPrefix, "@packwire/oid isIdPrefix">>($oid.isIdPrefix);
none<LostFromValue<typeof isObjectType_1, typeof $oid.isObjectType, "@packwire/oid isObjectType">>($oid.isObjectType);
none<LostFromValue<typeof isZeroId_1, typeof $oid.isZeroId, "@packwire/oid isZeroId">>($oid.isZeroId);
none<LostFromValue<typeof matchesGitoid_1, typeof $oid.matchesGitoid, "@packwire/oid matchesGitoid">>($oid.matchesGitoid);
none<LostFromValue<typeof objectTypes_1, typeof $oid.objectTypes, "@packwire/oid objectTypes">>($oid.objectTypes);
none<LostFromValue<typeof parseGitoid_1, typeof $oid.parseGitoid, "@packwire/oid parseGitoid">>($oid.parseGitoid);
none<LostFromValue<typeof parseHashAlgorithm_1, typeof $oid.parseHashAlgorithm, "@packwire/oid parseHashAlgorithm">>($oid.parseHashAlgorithm);
none<LostFromValue<typeof parseId_1, typeof $oid.parseId, "@packwire/oid parseId">>($oid.parseId);
none<LostFromValue<typeof parseIdPrefix_1, typeof $oid.parseIdPrefix, "@packwire/oid parseIdPrefix">>($oid.parseIdPrefix);
none<LostFromValue<typeof parseSwhid_1, typeof $oid.parseSwhid, "@packwire/oid parseSwhid">>($oid.parseSwhid);
none<LostFromValue<typeof readId_1, typeof $oid.readId, "@packwire/oid readId">>($oid.readId);
none<LostFromValue<typeof toGitoid_1, typeof $oid.toGitoid, "@packwire/oid toGitoid">>($oid.toGitoid);
none<LostFromValue<typeof writeId_1, typeof $oid.writeId, "@packwire/oid writeId">>($oid.writeId);
none<LostFromValue<typeof zeroId_1, typeof $oid.zeroId, "@packwire/oid zeroId">>($oid.zeroId);
none<LostFromType<DescribedFile_1, $omnibor.DescribedFile, "@packwire/omnibor DescribedFile">>();
none<LostFromType<DirectoryIdOptions_1, $omnibor.DirectoryIdOptions, "@packwire/omnibor DirectoryIdOptions">>();
none<LostFromType<FileMatch_1, $omnibor.FileMatch, "@packwire/omnibor FileMatch">>();
none<LostFromType<FindOptions_1, $omnibor.FindOptions, "@packwire/omnibor FindOptions">>();
none<LostFromType<ManifestInput_1, $omnibor.ManifestInput, "@packwire/omnibor ManifestInput">>();
none<LostFromType<ManifestNode_1, $omnibor.ManifestNode, "@packwire/omnibor ManifestNode">>();
none<LostFromValue<typeof ManifestStore_1, typeof $omnibor.ManifestStore, "@packwire/omnibor ManifestStore">>($omnibor.ManifestStore);
none<LostFromType<SbomOptions_1, $omnibor.SbomOptions, "@packwire/omnibor SbomOptions">>();
none<LostFromValue<typeof artifactId_1, typeof $omnibor.artifactId, "@packwire/omnibor artifactId">>($omnibor.artifactId);
none<LostFromValue<typeof decodeManifest_1, typeof $omnibor.decodeManifest, "@packwire/omnibor decodeManifest">>($omnibor.decodeManifest);
none<LostFromValue<typeof describeFiles_1, typeof $omnibor.describeFiles, "@packwire/omnibor describeFiles">>($omnibor.describeFiles);
none<LostFromValue<typeof directoryId_1, typeof $omnibor.directoryId, "@packwire/omnibor directoryId">>($omnibor.directoryId);
none<LostFromValue<typeof encodeManifest_1, typeof $omnibor.encodeManifest, "@packwire/omnibor encodeManifest">>($omnibor.encodeManifest);
none<LostFromValue<typeof findFile_1, typeof $omnibor.findFile, "@packwire/omnibor findFile">>($omnibor.findFile);
none<LostFromValue<typeof findFiles_1, typeof $omnibor.findFiles, "@packwire/omnibor findFiles">>($omnibor.findFiles);
none<LostFromValue<typeof listFiles_1, typeof $omnibor.listFiles, "@packwire/omnibor listFiles">>($omnibor.listFiles);
none<LostFromValue<typeof toCycloneDx_1, typeof $omnibor.toCycloneDx, "@packwire/omnibor toCycloneDx">>($omnibor.toCycloneDx);
none<LostFromValue<typeof toSpdx_1, typeof $omnibor.toSpdx, "@packwire/omnibor toSpdx">>($omnibor.toSpdx);
none<LostFromType<BitmapContent_1, $pack_index.BitmapContent, "@packwire/pack-index BitmapContent">>();
none<LostFromValue<typeof CommitGraph_1, typeof $pack_index.CommitGraph, "@packwire/pack-index CommitGraph">>($pack_index.CommitGraph);
none<LostFromType<GraphCommit_1, $pack_index.GraphCommit, "@packwire/pack-index GraphCommit">>();
none<LostFromValue<typeof MultiPackIndex_1, typeof $pack_index.MultiPackIndex, "@packwire/pack-index MultiPackIndex">>($pack_index.MultiPackIndex);
none<LostFromValue<typeof PackBitmap_1, typeof $pack_index.PackBitmap, "@packwire/pack-index PackBitmap">>($pack_index.PackBitmap);
none<LostFromValue<typeof PackIndex_1, typeof $pack_index.PackIndex, "@packwire/pack-index PackIndex">>($pack_index.PackIndex);
none<LostFromType<PackIndexEntry_1, $pack_index.PackIndexEntry, "@packwire/pack-index PackIndexEntry">>();
none<LostFromType<PackIndexOptions_1, $pack_index.PackIndexOptions, "@packwire/pack-index PackIndexOptions">>();
none<LostFromType<PackListing_1, $pack_index.PackListing, "@packwire/pack-index PackListing">>();
none<LostFromValue<typeof createBits_1, typeof $pack_index.createBits, "@packwire/pack-index createBits">>($pack_index.createBits);
none<LostFromValue<typeof decodePackTimes_1, typeof $pack_index.decodePackTimes, "@packwire/pack-index decodePackTimes">>($pack_index.decodePackTimes);
none<LostFromValue<typeof decodeReverseIndex_1, typeof $pack_index.decodeReverseIndex, "@packwire/pack-index decodeReverseIndex">>($pack_index.decodeReverseIndex);
none<LostFromValue<typeof encodeCommitGraph_1, typeof $pack_index.encodeCommitGraph, "@packwire/pack-index encodeCommitGraph">>($pack_index.encodeCommitGraph);
none<LostFromValue<typeof encodeMultiPackIndex_1, typeof $pack_index.encodeMultiPackIndex, "@packwire/pack-index encodeMultiPackIndex">>($pack_index.encodeMultiPackIndex);
none<LostFromValue<typeof encodePackBitmap_1, typeof $pack_index.encodePackBitmap, "@packwire/pack-index encodePackBitmap">>($pack_index.encodePackBitmap);
none<LostFromValue<typeof encodePackIndex_1, typeof $pack_index.encodePackIndex, "@packwire/pack-index encodePackIndex">>($pack_index.encodePackIndex);
none<LostFromValue<typeof encodePackTimes_1, typeof $pack_index.encodePackTimes, "@packwire/pack-index encodePackTimes">>($pack_index.encodePackTimes);
none<LostFromValue<typeof encodeReverseIndex_1, typeof $pack_index.encodeReverseIndex, "@packwire/pack-index encodeReverseIndex">>($pack_index.encodeReverseIndex);
none<LostFromValue<typeof hasBit_1, typeof $pack_index.hasBit, "@packwire/pack-index hasBit">>($pack_index.hasBit);
none<LostFromValue<typeof rowsByOffset_1, typeof $pack_index.rowsByOffset, "@packwire/pack-index rowsByOffset">>($pack_index.rowsByOffset);
none<LostFromValue<typeof setBit_1, typeof $pack_index.setBit, "@packwire/pack-index setBit">>($pack_index.setBit);
none<LostFromType<ZetaIndex_1, $pack_index_zeta.ZetaIndex, "@packwire/pack-index/zeta ZetaIndex">>();
none<LostFromType<ZetaIndexEntry_1, $pack_index_zeta.ZetaIndexEntry, "@packwire/pack-index/zeta ZetaIndexEntry">>();
none<LostFromValue<typeof decodeZetaIndex_1, typeof $pack_index_zeta.decodeZetaIndex, "@packwire/pack-index/zeta decodeZetaIndex">>($pack_index_zeta.decodeZetaIndex);
none<LostFromValue<typeof encodeZetaIndex_1, typeof $pack_index_zeta.encodeZetaIndex, "@packwire/pack-index/zeta encodeZetaIndex">>($pack_index_zeta.encodeZetaIndex);
none<LostFromType<Allocate_1, $packfile.Allocate, "@packwire/packfile Allocate">>();
none<LostFromType<BorrowedPacks_1, $packfile.BorrowedPacks, "@packwire/packfile BorrowedPacks">>();
none<LostFromType<EncodePackOptions_1, $packfile.EncodePackOptions, "@packwire/packfile EncodePackOptions">>();
none<LostFromType<EntryHeader_1, $packfile.EntryHeader, "@packwire/packfile EntryHeader">>();
none<LostFromType<EntryType_1, $packfile.EntryType, "@packwire/packfile EntryType">>();
none<LostFromType<IndexPackOptions_1, $packfile.IndexPackOptions, "@packwire/packfile IndexPackOptions">>();
none<LostFromType<IndexedPack_1, $packfile.IndexedPack, "@packwire/packfile IndexedPack">>();
none<LostFromType<ObjectProblem_1, $packfile.ObjectProblem, "@packwire/packfile ObjectProblem">>();
none<LostFromValue<typeof Pack_1, typeof $packfile.Pack, "@packwire/packfile Pack">>($packfile.Pack);
none<LostFromValue<typeof PackCache_1, typeof $packfile.PackCache, "@packwire/packfile PackCache">>($packfile.PackCache);
none<LostFromType<PackChecks_1, $packfile.PackChecks, "@packwire/packfile PackChecks">>();
none<LostFromValue<typeof PackContents_1, typeof $packfile.PackContents, "@packwire/packfile PackContents">>($packfile.PackContents);
none<LostFromType<PackLimits_1, $packfile.PackLimits, "@packwire/packfile PackLimits">>();
none<LostFromType<PackLink_1, $packfile.PackLink, "@packwire/packfile PackLink">>();
none<LostFromType<PackOptions_1, $packfile.PackOptions, "@packwire/packfile PackOptions">>();
none<LostFromValue<typeof PackScanner_1, typeof $packfile.PackScanner, "@packwire/packfile PackScanner">>($packfile.PackScanner);
none<LostFromType<PackScannerOptions_1, $packfile.PackScannerOptions, "@packwire/packfile PackScannerOptions">>();
none<LostFromType<PackSource_1, $packfile.PackSource, "@packwire/packfile PackSource">>();
none<LostFromType<ScannedEntry_1, $packfile.ScannedEntry, "@packwire/packfile ScannedEntry">>();
none<LostFromType<VerifiedEntry_1, $packfile.VerifiedEntry, "@packwire/packfile VerifiedEntry">>();
none<LostFromValue<typeof applyDelta_1, typeof $packfile.applyDelta, "@packwire/packfile applyDelta">>($packfile.applyDelta);
none<LostFromValue<typeof createDelta_1, typeof $packfile.createDelta, "@packwire/packfile createDelta">>($packfile.createDelta);
none<LostFromValue<typeof encodeEntryHeader_1, typeof $packfile.encodeEntryHeader, "@packwire/packfile encodeEntryHeader">>($packfile.encodeEntryHeader);
none<LostFromValue<typeof encodePack_1, typeof $packfile.encodePack, "@packwire/packfile encodePack">>($packfile.encodePack);
none<LostFromValue<typeof encodePackHeader_1, typeof $packfile.encodePackHeader, "@packwire/packfile encodePackHeader">>($packfile.encodePackHeader);
none<LostFromValue<typeof indexPack_1, typeof $packfile.indexPack, "@packwire/packfile indexPack">>($packfile.indexPack);
none<LostFromValue<typeof indexPackFile_1, typeof $packfile.indexPackFile, "@packwire/packfile indexPackFile">>($packfile.indexPackFile);
none<LostFromValue<typeof packSettings_1, typeof $packfile.packSettings, "@packwire/packfile packSettings">>($packfile.packSettings);
none<LostFromValue<typeof verifyPack_1, typeof $packfile.verifyPack, "@packwire/packfile verifyPack">>($packfile.verifyPack);
none<LostFromType<ZetaObject_1, $packfile_zeta.ZetaObject, "@packwire/packfile/zeta ZetaObject">>();
none<LostFromType<ZetaPackEntry_1, $packfile_zeta.ZetaPackEntry, "@packwire/packfile/zeta ZetaPackEntry">>();
none<LostFromValue<typeof readZetaEntry_1, typeof $packfile_zeta.readZetaEntry, "@packwire/packfile/zeta readZetaEntry">>($packfile_zeta.readZetaEntry);
none<LostFromValue<typeof scanZetaPack_1, typeof $packfile_zeta.scanZetaPack, "@packwire/packfile/zeta scanZetaPack">>($packfile_zeta.scanZetaPack);
none<LostFromValue<typeof writeZetaPack_1, typeof $packfile_zeta.writeZetaPack, "@packwire/packfile/zeta writeZetaPack">>($packfile_zeta.writeZetaPack);
none<LostFromType<AddOptions_1, $packwire.AddOptions, "packwire AddOptions">>();
none<LostFromType<AddResult_1, $packwire.AddResult, "packwire AddResult">>();
none<LostFromType<Asker_1, $packwire.Asker, "packwire Asker">>();
none<LostFromType<BranchOptions_1, $packwire.BranchOptions, "packwire BranchOptions">>();
none<LostFromType<Change_1, $packwire.Change, "packwire Change">>();
none<LostFromType<CheckoutOptions_1, $packwire.CheckoutOptions, "packwire CheckoutOptions">>();
none<LostFromType<CheckoutResult_1, $packwire.CheckoutResult, "packwire CheckoutResult">>();
none<LostFromType<CloneOptions_1, $packwire.CloneOptions, "packwire CloneOptions">>();
none<LostFromType<Commit_1, $packwire.Commit, "packwire Commit">>();
none<LostFromType<CommitChangesOptions_1, $packwire.CommitChangesOptions, "packwire CommitChangesOptions">>();
none<LostFromType<CommitOptions_1, $packwire.CommitOptions, "packwire CommitOptions">>();
none<LostFromType<CreatedBranch_1, $packwire.CreatedBranch, "packwire CreatedBranch">>();
none<LostFromType<CreatedTag_1, $packwire.CreatedTag, "packwire CreatedTag">>();
none<LostFromType<FetchOptions_1, $packwire.FetchOptions, "packwire FetchOptions">>();
none<LostFromType<FetchResult_1, $packwire.FetchResult, "packwire FetchResult">>();
none<LostFromType<FetchedRef_1, $packwire.FetchedRef, "packwire FetchedRef">>();
none<LostFromType<FileSystem_1, $packwire.FileSystem, "packwire FileSystem">>();
none<LostFromValue<typeof GitError_1, typeof $packwire.GitError, "packwire GitError">>($packwire.GitError);
none<LostFromType<GitErrorCode_1, $packwire.GitErrorCode, "packwire GitErrorCode">>();
none<LostFromType<GitObject_1, $packwire.GitObject, "packwire GitObject">>();
none<LostFromType<GrepHit_1, $packwire.GrepHit, "packwire GrepHit">>();
none<LostFromType<HashAlgorithm_1, $packwire.HashAlgorithm, "packwire HashAlgorithm">>();
none<LostFromType<Identity_1, $packwire.Identity, "packwire Identity">>();
none<LostFromType<ListRemoteOptions_1, $packwire.ListRemoteOptions, "packwire ListRemoteOptions">>();
none<LostFromValue<typeof MemoryFileSystem_1, typeof $packwire.MemoryFileSystem, "packwire MemoryFileSystem">>($packwire.MemoryFileSystem);
none<LostFromType<MergeBranchOptions_1, $packwire.MergeBranchOptions, "packwire MergeBranchOptions">>();
none<LostFromType<MergeOutcome_1, $packwire.MergeOutcome, "packwire MergeOutcome">>();
none<LostFromType<$packwire.ObjectId, $packwire.ObjectId, "packwire ObjectId">>();
none<LostFromValue<typeof OpfsFileSystem_1, typeof $packwire.OpfsFileSystem, "packwire OpfsFileSystem">>($packwire.OpfsFileSystem);
none<LostFromType<PatchOptions_1, $packwire.PatchOptions, "packwire PatchOptions">>();
none<LostFromType<PathChanges_1, $packwire.PathChanges, "packwire PathChanges">>();
none<LostFromType<PlatformOptions_1, $packwire.PlatformOptions, "packwire PlatformOptions">>();
none<LostFromType<Progress_1, $packwire.Progress, "packwire Progress">>();
none<LostFromType<PullOptions_1, $packwire.PullOptions, "packwire PullOptions">>();
none<LostFromType<PushOptions_1, $packwire.PushOptions, "packwire PushOptions">>();
none<LostFromType<PushResult_1, $packwire.PushResult, "packwire PushResult">>();
none<LostFromType<PushedRef_1, $packwire.PushedRef, "packwire PushedRef">>();
none<LostFromType<Release_1, $packwire.Release, "packwire Release">>();
none<LostFromType<ReleaseOptions_1, $packwire.ReleaseOptions, "packwire ReleaseOptions">>();
none<LostFromType<RemoteOptions_1, $packwire.RemoteOptions, "packwire RemoteOptions">>();
none<LostFromType<RemoteRevision_1, $packwire.RemoteRevision, "packwire RemoteRevision">>();
none<LostFromType<RemoveOptions_1, $packwire.RemoveOptions, "packwire RemoveOptions">>();
none<LostFromValue<typeof Repository_1, typeof $packwire.Repository, "packwire Repository">>($packwire.Repository);
none<LostFromType<RepositoryOptions_1, $packwire.RepositoryOptions, "packwire RepositoryOptions">>();
none<LostFromType<ResetOptions_1, $packwire.ResetOptions, "packwire ResetOptions">>();
none<LostFromType<RestoreOptions_1, $packwire.RestoreOptions, "packwire RestoreOptions">>();
none<LostFromType<Status_1, $packwire.Status, "packwire Status">>();
none<LostFromType<StatusEntry_1, $packwire.StatusEntry, "packwire StatusEntry">>();
none<LostFromType<StatusOptions_1, $packwire.StatusOptions, "packwire StatusOptions">>();
none<LostFromType<Tag_1, $packwire.Tag, "packwire Tag">>();
none<LostFromType<TagOptions_1, $packwire.TagOptions, "packwire TagOptions">>();
none<LostFromType<TreeEntry_1, $packwire.TreeEntry, "packwire TreeEntry">>();
none<LostFromValue<TreeFileSystem_1, $packwire.TreeFileSystem, "packwire TreeFileSystem">>();
none<LostFromValue<typeof clone_1, typeof $packwire.clone, "packwire clone">>($packwire.clone);
none<LostFromValue<typeof findLatestRelease_1, typeof $packwire.findLatestRelease, "packwire findLatestRelease">>($packwire.findLatestRelease);
none<LostFromValue<typeof isGitError_1, typeof $packwire.isGitError, "packwire isGitError">>($packwire.isGitError);
none<LostFromValue<typeof listRemote_1, typeof $packwire.listRemote, "packwire listRemote">>($packwire.listRemote);
none<LostFromValue<typeof openRevision_1, typeof $packwire.openRevision, "packwire openRevision">>($packwire.openRevision);
none<LostFromValue<typeof transportFor_1, typeof $packwire.transportFor, "packwire transportFor">>($packwire.transportFor);
none<LostFromType<DirectoryHooksOptions_1, $packwire_node.DirectoryHooksOptions, "packwire/node DirectoryHooksOptions">>();
none<LostFromType<GitServer_1, $packwire_node.GitServer, "packwire/node GitServer">>();
none<LostFromType<LfsServerOptions_1, $packwire_node.LfsServerOptions, "packwire/node LfsServerOptions">>();
none<LostFromType<ServerOptions_1<any>, $packwire_node.ServerOptions<any>, "packwire/node ServerOptions">>();
none<LostFromValue<typeof createLfsServer_1, typeof $packwire_node.createLfsServer, "packwire/node createLfsServer">>($packwire_node.createLfsServer);
none<LostFromValue<typeof createLocalServer_1, typeof $packwire_node.createLocalServer, "packwire/node createLocalServer">>($packwire_node.createLocalServer);
none<LostFromValue<typeof createNodeHandler_1, typeof $packwire_node.createNodeHandler, "packwire/node createNodeHandler">>($packwire_node.createNodeHandler);
none<LostFromValue<typeof createServer_1, typeof $packwire_node.createServer, "packwire/node createServer">>($packwire_node.createServer);
none<LostFromValue<typeof directoryHooks_1, typeof $packwire_node.directoryHooks, "packwire/node directoryHooks">>($packwire_node.directoryHooks);
none<LostFromValue<typeof MAX_PACKET_LENGTH_1, typeof $pktline.MAX_PACKET_LENGTH, "@packwire/pktline MAX_PACKET_LENGTH">>($pktline.MAX_PACKET_LENGTH);
none<LostFromValue<typeof MAX_PAYLOAD_LENGTH_1, typeof $pktline.MAX_PAYLOAD_LENGTH, "@packwire/pktline MAX_PAYLOAD_LENGTH">>($pktline.MAX_PAYLOAD_LENGTH);
none<LostFromType<Packet_1, $pktline.Packet, "@packwire/pktline Packet">>();
none<LostFromValue<typeof PacketDecoder_1, typeof $pktline.PacketDecoder, "@packwire/pktline PacketDecoder">>($pktline.PacketDecoder);
none<LostFromValue<typeof PacketReader_1, typeof $pktline.PacketReader, "@packwire/pktline PacketReader">>($pktline.PacketReader);
none<LostFromType<PacketReaderOptions_1, $pktline.PacketReaderOptions, "@packwire/pktline PacketReaderOptions">>();
none<LostFromType<SideBandChannel_1, $pktline.SideBandChannel, "@packwire/pktline SideBandChannel">>();
none<LostFromType<SideBandFrame_1, $pktline.SideBandFrame, "@packwire/pktline SideBandFrame">>();
none<LostFromType<SideBandMode_1, $pktline.SideBandMode, "@packwire/pktline SideBandMode">>();
none<LostFromValue<typeof decodeSideBand_1, typeof $pktline.decodeSideBand, "@packwire/pktline decodeSideBand">>($pktline.decodeSideBand);
none<LostFromValue<typeof encodePacket_1, typeof $pktline.encodePacket, "@packwire/pktline encodePacket">>($pktline.encodePacket);
none<LostFromValue<typeof encodePackets_1, typeof $pktline.encodePackets, "@packwire/pktline encodePackets">>($pktline.encodePackets);
none<LostFromValue<typeof encodeSideBand_1, typeof $pktline.encodeSideBand, "@packwire/pktline encodeSideBand">>($pktline.encodeSideBand);
none<LostFromValue<typeof packetText_1, typeof $pktline.packetText, "@packwire/pktline packetText">>($pktline.packetText);
none<LostFromValue<typeof readSideBand_1, typeof $pktline.readSideBand, "@packwire/pktline readSideBand">>($pktline.readSideBand);
none<LostFromValue<typeof textPacket_1, typeof $pktline.textPacket, "@packwire/pktline textPacket">>($pktline.textPacket);
none<LostFromType<Acknowledgment_1, $protocol.Acknowledgment, "@packwire/protocol Acknowledgment">>();
none<LostFromType<AdvertisedRef_1, $protocol.AdvertisedRef, "@packwire/protocol AdvertisedRef">>();
none<LostFromType<Advertisement_1, $protocol.Advertisement, "@packwire/protocol Advertisement">>();
none<LostFromType<BundleHeader_1, $protocol.BundleHeader, "@packwire/protocol BundleHeader">>();
none<LostFromType<Command_1, $protocol.Command, "@packwire/protocol Command">>();
none<LostFromType<ConnectOptions_1, $protocol.ConnectOptions, "@packwire/protocol ConnectOptions">>();
none<LostFromType<Connection_1, $protocol.Connection, "@packwire/protocol Connection">>();
none<LostFromType<DaemonRequest_1, $protocol.DaemonRequest, "@packwire/protocol DaemonRequest">>();
none<LostFromType<FetchArguments_1, $protocol.FetchArguments, "@packwire/protocol FetchArguments">>();
none<LostFromType<FetchResponse_1, $protocol.FetchResponse, "@packwire/protocol FetchResponse">>();
none<LostFromType<Haves_1, $protocol.Haves, "@packwire/protocol Haves">>();
none<LostFromType<ListedRef_1, $protocol.ListedRef, "@packwire/protocol ListedRef">>();
none<LostFromType<Login_1, $protocol.Login, "@packwire/protocol Login">>();
none<LostFromType<LsRefsArguments_1, $protocol.LsRefsArguments, "@packwire/protocol LsRefsArguments">>();
none<LostFromType<ObjectInfo_1, $protocol.ObjectInfo, "@packwire/protocol ObjectInfo">>();
none<LostFromType<ObjectInfoArguments_1, $protocol.ObjectInfoArguments, "@packwire/protocol ObjectInfoArguments">>();
none<LostFromType<ObjectInfoResponse_1, $protocol.ObjectInfoResponse, "@packwire/protocol ObjectInfoResponse">>();
none<LostFromType<Peer_1, $protocol.Peer, "@packwire/protocol Peer">>();
none<LostFromType<PushCertificate_1, $protocol.PushCertificate, "@packwire/protocol PushCertificate">>();
none<LostFromType<PushReport_1, $protocol.PushReport, "@packwire/protocol PushReport">>();
none<LostFromType<PushRequest_1, $protocol.PushRequest, "@packwire/protocol PushRequest">>();
none<LostFromType<RefCommand_1, $protocol.RefCommand, "@packwire/protocol RefCommand">>();
none<LostFromType<RefRewrite_1, $protocol.RefRewrite, "@packwire/protocol RefRewrite">>();
none<LostFromType<RefStatus_1, $protocol.RefStatus, "@packwire/protocol RefStatus">>();
none<LostFromType<RemoteUrl_1, $protocol.RemoteUrl, "@packwire/protocol RemoteUrl">>();
none<LostFromType<Service_1, $protocol.Service, "@packwire/protocol Service">>();
none<LostFromType<ServiceName_1, $protocol.ServiceName, "@packwire/protocol ServiceName">>();
none<LostFromType<ServiceRequest_1, $protocol.ServiceRequest, "@packwire/protocol ServiceRequest">>();
none<LostFromType<ShallowUpdate_1, $protocol.ShallowUpdate, "@packwire/protocol ShallowUpdate">>();
none<LostFromType<Transport_1, $protocol.Transport, "@packwire/protocol Transport">>();
none<LostFromType<Trimming_1, $protocol.Trimming, "@packwire/protocol Trimming">>();
none<LostFromType<UploadRequest_1, $protocol.UploadRequest, "@packwire/protocol UploadRequest">>();
none<LostFromType<WebRequest_1, $protocol.WebRequest, "@packwire/protocol WebRequest">>();
none<LostFromType<WebSession_1, $protocol.WebSession, "@packwire/protocol WebSession">>();
none<LostFromValue<typeof certificatePayload_1, typeof $protocol.certificatePayload, "@packwire/protocol certificatePayload">>($protocol.certificatePayload);
none<LostFromValue<typeof decodeAcknowledgment_1, typeof $protocol.decodeAcknowledgment, "@packwire/protocol decodeAcknowledgment">>($protocol.decodeAcknowledgment);
none<LostFromValue<typeof decodeAdvertisement_1, typeof $protocol.decodeAdvertisement, "@packwire/protocol decodeAdvertisement">>($protocol.decodeAdvertisement);
none<LostFromValue<typeof decodeCommand_1, typeof $protocol.decodeCommand, "@packwire/protocol decodeCommand">>($protocol.decodeCommand);
none<LostFromValue<typeof decodeDaemonRequest_1, typeof $protocol.decodeDaemonRequest, "@packwire/protocol decodeDaemonRequest">>($protocol.decodeDaemonRequest);
none<LostFromValue<typeof decodeFetchArguments_1, typeof $protocol.decodeFetchArguments, "@packwire/protocol decodeFetchArguments">>($protocol.decodeFetchArguments);
none<LostFromValue<typeof decodeFetchResponse_1, typeof $protocol.decodeFetchResponse, "@packwire/protocol decodeFetchResponse">>($protocol.decodeFetchResponse);
none<LostFromValue<typeof decodeHaves_1, typeof $protocol.decodeHaves, "@packwire/protocol decodeHaves">>($protocol.decodeHaves);
none<LostFromValue<typeof decodeLsRefsArguments_1, typeof $protocol.decodeLsRefsArguments, "@packwire/protocol decodeLsRefsArguments">>($protocol.decodeLsRefsArguments);
none<LostFromValue<typeof decodeLsRefsResponse_1, typeof $protocol.decodeLsRefsResponse, "@packwire/protocol decodeLsRefsResponse">>($protocol.decodeLsRefsResponse);
none<LostFromValue<typeof decodeObjectInfoArguments_1, typeof $protocol.decodeObjectInfoArguments, "@packwire/protocol decodeObjectInfoArguments">>($protocol.decodeObjectInfoArguments);
none<LostFromValue<typeof decodeObjectInfoResponse_1, typeof $protocol.decodeObjectInfoResponse, "@packwire/protocol decodeObjectInfoResponse">>($protocol.decodeObjectInfoResponse);
none<LostFromValue<typeof decodePushReport_1, typeof $protocol.decodePushReport, "@packwire/protocol decodePushReport">>($protocol.decodePushReport);
none<LostFromValue<typeof decodePushRequest_1, typeof $protocol.decodePushRequest, "@packwire/protocol decodePushRequest">>($protocol.decodePushRequest);
none<LostFromValue<typeof decodeShallowUpdate_1, typeof $protocol.decodeShallowUpdate, "@packwire/protocol decodeShallowUpdate">>($protocol.decodeShallowUpdate);
none<LostFromValue<typeof decodeUploadRequest_1, typeof $protocol.decodeUploadRequest, "@packwire/protocol decodeUploadRequest">>($protocol.decodeUploadRequest);
none<LostFromValue<typeof encodeAcknowledgment_1, typeof $protocol.encodeAcknowledgment, "@packwire/protocol encodeAcknowledgment">>($protocol.encodeAcknowledgment);
none<LostFromValue<typeof encodeAdvertisement_1, typeof $protocol.encodeAdvertisement, "@packwire/protocol encodeAdvertisement">>($protocol.encodeAdvertisement);
none<LostFromValue<typeof encodeBundleHeader_1, typeof $protocol.encodeBundleHeader, "@packwire/protocol encodeBundleHeader">>($protocol.encodeBundleHeader);
none<LostFromValue<typeof encodeCommand_1, typeof $protocol.encodeCommand, "@packwire/protocol encodeCommand">>($protocol.encodeCommand);
none<LostFromValue<typeof encodeDaemonRequest_1, typeof $protocol.encodeDaemonRequest, "@packwire/protocol encodeDaemonRequest">>($protocol.encodeDaemonRequest);
none<LostFromValue<typeof encodeFetchArguments_1, typeof $protocol.encodeFetchArguments, "@packwire/protocol encodeFetchArguments">>($protocol.encodeFetchArguments);
none<LostFromValue<typeof encodeFetchResponse_1, typeof $protocol.encodeFetchResponse, "@packwire/protocol encodeFetchResponse">>($protocol.encodeFetchResponse);
none<LostFromValue<typeof encodeHaves_1, typeof $protocol.encodeHaves, "@packwire/protocol encodeHaves">>($protocol.encodeHaves);
none<LostFromValue<typeof encodeLsRefsArguments_1, typeof $protocol.encodeLsRefsArguments, "@packwire/protocol encodeLsRefsArguments">>($protocol.encodeLsRefsArguments);
none<LostFromValue<typeof encodeLsRefsResponse_1, typeof $protocol.encodeLsRefsResponse, "@packwire/protocol encodeLsRefsResponse">>($protocol.encodeLsRefsResponse);
none<LostFromValue<typeof encodeObjectInfoArguments_1, typeof $protocol.encodeObjectInfoArguments, "@packwire/protocol encodeObjectInfoArguments">>($protocol.encodeObjectInfoArguments);
none<LostFromValue<typeof encodeObjectInfoResponse_1, typeof $protocol.encodeObjectInfoResponse, "@packwire/protocol encodeObjectInfoResponse">>($protocol.encodeObjectInfoResponse);
none<LostFromValue<typeof encodePushReport_1, typeof $protocol.encodePushReport, "@packwire/protocol encodePushReport">>($protocol.encodePushReport);
none<LostFromValue<typeof encodePushRequest_1, typeof $protocol.encodePushRequest, "@packwire/protocol encodePushRequest">>($protocol.encodePushRequest);
none<LostFromValue<typeof encodeShallowUpdate_1, typeof $protocol.encodeShallowUpdate, "@packwire/protocol encodeShallowUpdate">>($protocol.encodeShallowUpdate);
none<LostFromValue<typeof encodeUploadRequest_1, typeof $protocol.encodeUploadRequest, "@packwire/protocol encodeUploadRequest">>($protocol.encodeUploadRequest);
none<LostFromValue<typeof hashOf_1, typeof $protocol.hashOf, "@packwire/protocol hashOf">>($protocol.hashOf);
none<LostFromValue<typeof parseRemoteUrl_1, typeof $protocol.parseRemoteUrl, "@packwire/protocol parseRemoteUrl">>($protocol.parseRemoteUrl);
none<LostFromValue<typeof readAdvertisement_1, typeof $protocol.readAdvertisement, "@packwire/protocol readAdvertisement">>($protocol.readAdvertisement);
none<LostFromValue<typeof readBundle_1, typeof $protocol.readBundle, "@packwire/protocol readBundle">>($protocol.readBundle);
none<LostFromValue<typeof readFetchResponse_1, typeof $protocol.readFetchResponse, "@packwire/protocol readFetchResponse">>($protocol.readFetchResponse);
none<LostFromValue<typeof redactUrl_1, typeof $protocol.redactUrl, "@packwire/protocol redactUrl">>($protocol.redactUrl);
none<LostFromValue<typeof requestedVersion_1, typeof $protocol.requestedVersion, "@packwire/protocol requestedVersion">>($protocol.requestedVersion);
none<LostFromValue<typeof serveSession_1, typeof $protocol.serveSession, "@packwire/protocol serveSession">>($protocol.serveSession);
none<LostFromType<PackedRef_1, $refs.PackedRef, "@packwire/refs PackedRef">>();
none<LostFromValue<typeof PackedRefs_1, typeof $refs.PackedRefs, "@packwire/refs PackedRefs">>($refs.PackedRefs);
none<LostFromType<RefMapping_1, $refs.RefMapping, "@packwire/refs RefMapping">>();
none<LostFromType<RefValue_1, $refs.RefValue, "@packwire/refs RefValue">>();
none<LostFromType<ReflogEntry_1, $refs.ReflogEntry, "@packwire/refs ReflogEntry">>();
none<LostFromType<Refspec_1, $refs.Refspec, "@packwire/refs Refspec">>();
none<LostFromType<ResolvedRef_1, $refs.ResolvedRef, "@packwire/refs ResolvedRef">>();
none<LostFromValue<typeof checkRefName_1, typeof $refs.checkRefName, "@packwire/refs checkRefName">>($refs.checkRefName);
none<LostFromValue<typeof decodeRefValue_1, typeof $refs.decodeRefValue, "@packwire/refs decodeRefValue">>($refs.decodeRefValue);
none<LostFromValue<typeof decodeReflog_1, typeof $refs.decodeReflog, "@packwire/refs decodeReflog">>($refs.decodeReflog);
none<LostFromValue<typeof encodePackedRefs_1, typeof $refs.encodePackedRefs, "@packwire/refs encodePackedRefs">>($refs.encodePackedRefs);
none<LostFromValue<typeof encodeRefValue_1, typeof $refs.encodeRefValue, "@packwire/refs encodeRefValue">>($refs.encodeRefValue);
none<LostFromValue<typeof encodeReflogEntry_1, typeof $refs.encodeReflogEntry, "@packwire/refs encodeReflogEntry">>($refs.encodeReflogEntry);
none<LostFromValue<typeof expandRefName_1, typeof $refs.expandRefName, "@packwire/refs expandRefName">>($refs.expandRefName);
none<LostFromValue<typeof followRef_1, typeof $refs.followRef, "@packwire/refs followRef">>($refs.followRef);
none<LostFromValue<typeof formatRefspec_1, typeof $refs.formatRefspec, "@packwire/refs formatRefspec">>($refs.formatRefspec);
none<LostFromValue<typeof isFullRefName_1, typeof $refs.isFullRefName, "@packwire/refs isFullRefName">>($refs.isFullRefName);
none<LostFromValue<typeof isValidBranchName_1, typeof $refs.isValidBranchName, "@packwire/refs isValidBranchName">>($refs.isValidBranchName);
none<LostFromValue<typeof isValidRefName_1, typeof $refs.isValidRefName, "@packwire/refs isValidRefName">>($refs.isValidRefName);
none<LostFromValue<typeof mapRef_1, typeof $refs.mapRef, "@packwire/refs mapRef">>($refs.mapRef);
none<LostFromValue<typeof parseRefspec_1, typeof $refs.parseRefspec, "@packwire/refs parseRefspec">>($refs.parseRefspec);
none<LostFromValue<typeof shortenRefName_1, typeof $refs.shortenRefName, "@packwire/refs shortenRefName">>($refs.shortenRefName);
none<LostFromType<LogRecord_1, $reftable.LogRecord, "@packwire/reftable LogRecord">>();
none<LostFromType<RefRecord_1, $reftable.RefRecord, "@packwire/reftable RefRecord">>();
none<LostFromValue<typeof Reftable_1, typeof $reftable.Reftable, "@packwire/reftable Reftable">>($reftable.Reftable);
none<LostFromType<ReftableContent_1, $reftable.ReftableContent, "@packwire/reftable ReftableContent">>();
none<LostFromValue<typeof encodeReftable_1, typeof $reftable.encodeReftable, "@packwire/reftable encodeReftable">>($reftable.encodeReftable);
none<LostFromValue<typeof mergeLogs_1, typeof $reftable.mergeLogs, "@packwire/reftable mergeLogs">>($reftable.mergeLogs);
none<LostFromValue<typeof mergeRefs_1, typeof $reftable.mergeRefs, "@packwire/reftable mergeRefs">>($reftable.mergeRefs);
none<LostFromType<GitServer_1, $server.GitServer, "@packwire/server GitServer">>();
none<LostFromType<PushContext_1<any>, $server.PushContext<any>, "@packwire/server PushContext">>();
none<LostFromType<ReceivedCertificate_1, $server.ReceivedCertificate, "@packwire/server ReceivedCertificate">>();
none<LostFromType<RefChange_1, $server.RefChange, "@packwire/server RefChange">>();
none<LostFromType<RequestContext_1<any>, $server.RequestContext<any>, "@packwire/server RequestContext">>();
none<LostFromType<RequestLog_1<any>, $server.RequestLog<any>, "@packwire/server RequestLog">>();
none<LostFromType<ServerHooks_1<any>, $server.ServerHooks<any>, "@packwire/server ServerHooks">>();
none<LostFromType<ServerLimits_1, $server.ServerLimits, "@packwire/server ServerLimits">>();
none<LostFromType<ServerOptions_1<any>, $server.ServerOptions<any>, "@packwire/server ServerOptions">>();
none<LostFromType<ServerSettings_1, $server.ServerSettings, "@packwire/server ServerSettings">>();
none<LostFromType<Verdict_1, $server.Verdict, "@packwire/server Verdict">>();
none<LostFromValue<typeof createServer_1, typeof $server.createServer, "@packwire/server createServer">>($server.createServer);
none<LostFromType<HookScriptOptions_1, $server_node.HookScriptOptions, "@packwire/server/node HookScriptOptions">>();
none<LostFromValue<typeof createPasswordChecker_1, typeof $server_node.createPasswordChecker, "@packwire/server/node createPasswordChecker">>($server_node.createPasswordChecker);
none<LostFromValue<typeof hookScripts_1, typeof $server_node.hookScripts, "@packwire/server/node hookScripts">>($server_node.hookScripts);
none<LostFromValue<typeof parseAuthorizedKeys_1, typeof $server_node.parseAuthorizedKeys, "@packwire/server/node parseAuthorizedKeys">>($server_node.parseAuthorizedKeys);
none<LostFromValue<typeof withUser_1, typeof $server_node.withUser, "@packwire/server/node withUser">>($server_node.withUser);
none<LostFromType<Sha1dc_1, $sha1dc.Sha1dc, "@packwire/sha1dc Sha1dc">>();
none<LostFromValue<typeof createSha1dc_1, typeof $sha1dc.createSha1dc, "@packwire/sha1dc createSha1dc">>($sha1dc.createSha1dc);
none<LostFromValue<typeof sha1dc_1, typeof $sha1dc.sha1dc, "@packwire/sha1dc sha1dc">>($sha1dc.sha1dc);
none<LostFromType<DirectoryStore_1, $store.DirectoryStore, "@packwire/store DirectoryStore">>();
none<LostFromType<DiscoverOptions_1, $store.DiscoverOptions, "@packwire/store DiscoverOptions">>();
none<LostFromType<IdentityOptions_1, $store.IdentityOptions, "@packwire/store IdentityOptions">>();
none<LostFromType<InitOptions_1, $store.InitOptions, "@packwire/store InitOptions">>();
none<LostFromType<LargeFile_1, $store.LargeFile, "@packwire/store LargeFile">>();
none<LostFromType<LargeFileStore_1, $store.LargeFileStore, "@packwire/store LargeFileStore">>();
none<LostFromType<ObjectReader_1, $store.ObjectReader, "@packwire/store ObjectReader">>();
none<LostFromType<ObjectStore_1, $store.ObjectStore, "@packwire/store ObjectStore">>();
none<LostFromType<ObjectWriter_1, $store.ObjectWriter, "@packwire/store ObjectWriter">>();
none<LostFromType<Quarantine_1, $store.Quarantine, "@packwire/store Quarantine">>();
none<LostFromType<ReadConfigOptions_1, $store.ReadConfigOptions, "@packwire/store ReadConfigOptions">>();
none<LostFromType<Ref_1, $store.Ref, "@packwire/store Ref">>();
none<LostFromType<RefBackend_1, $store.RefBackend, "@packwire/store RefBackend">>();
none<LostFromType<RefChanges_1, $store.RefChanges, "@packwire/store RefChanges">>();
none<LostFromType<RefFormat_1, $store.RefFormat, "@packwire/store RefFormat">>();
none<LostFromType<RefLock_1, $store.RefLock, "@packwire/store RefLock">>();
none<LostFromType<RefStore_1, $store.RefStore, "@packwire/store RefStore">>();
none<LostFromType<RefStoreContext_1, $store.RefStoreContext, "@packwire/store RefStoreContext">>();
none<LostFromType<RefTransaction_1, $store.RefTransaction, "@packwire/store RefTransaction">>();
none<LostFromType<RefUpdate_1, $store.RefUpdate, "@packwire/store RefUpdate">>();
none<LostFromType<RefUpdateOptions_1, $store.RefUpdateOptions, "@packwire/store RefUpdateOptions">>();
none<LostFromType<RepositoryLocation_1, $store.RepositoryLocation, "@packwire/store RepositoryLocation">>();
none<LostFromType<Store_1, $store.Store, "@packwire/store Store">>();
none<LostFromType<StoreOptions_1, $store.StoreOptions, "@packwire/store StoreOptions">>();
none<LostFromType<StoredRef_1, $store.StoredRef, "@packwire/store StoredRef">>();
none<LostFromType<WritePackOptions_1, $store.WritePackOptions, "@packwire/store WritePackOptions">>();
none<LostFromValue<typeof checkPackAgainst_1, typeof $store.checkPackAgainst, "@packwire/store checkPackAgainst">>($store.checkPackAgainst);
none<LostFromValue<typeof createRefStore_1, typeof $store.createRefStore, "@packwire/store createRefStore">>($store.createRefStore);
none<LostFromValue<typeof currentIdentity_1, typeof $store.currentIdentity, "@packwire/store currentIdentity">>($store.currentIdentity);
none<LostFromValue<typeof discoverRepository_1, typeof $store.discoverRepository, "@packwire/store discoverRepository">>($store.discoverRepository);
none<LostFromValue<typeof findRepository_1, typeof $store.findRepository, "@packwire/store findRepository">>($store.findRepository);
none<LostFromValue<typeof initStore_1, typeof $store.initStore, "@packwire/store initStore">>($store.initStore);
none<LostFromValue<typeof openStore_1, typeof $store.openStore, "@packwire/store openStore">>($store.openStore);
none<LostFromValue<typeof peelTags_1, typeof $store.peelTags, "@packwire/store peelTags">>($store.peelTags);
none<LostFromValue<typeof readConfig_1, typeof $store.readConfig, "@packwire/store readConfig">>($store.readConfig);
none<LostFromValue<typeof requireHeader_1, typeof $store.requireHeader, "@packwire/store requireHeader">>($store.requireHeader);
none<LostFromValue<typeof requireObject_1, typeof $store.requireObject, "@packwire/store requireObject">>($store.requireObject);
none<LostFromValue<typeof withPromisedObjects_1, typeof $store.withPromisedObjects, "@packwire/store withPromisedObjects">>($store.withPromisedObjects);
none<LostFromValue<typeof systemIdentity_1, typeof $store_node.systemIdentity, "@packwire/store/node systemIdentity">>($store_node.systemIdentity);
none<LostFromType<CreateRepositoryOptions_1, $store_postgres.CreateRepositoryOptions, "@packwire/store-postgres CreateRepositoryOptions">>();
none<LostFromType<DeployOptions_1, $store_postgres.DeployOptions, "@packwire/store-postgres DeployOptions">>();
none<LostFromType<DeployOutcome_1, $store_postgres.DeployOutcome, "@packwire/store-postgres DeployOutcome">>();
none<LostFromType<DeployedFile_1, $store_postgres.DeployedFile, "@packwire/store-postgres DeployedFile">>();
none<LostFromType<PostgresClient_1, $store_postgres.PostgresClient, "@packwire/store-postgres PostgresClient">>();
none<LostFromType<PostgresHooks_1, $store_postgres.PostgresHooks, "@packwire/store-postgres PostgresHooks">>();
none<LostFromType<PostgresHooksOptions_1, $store_postgres.PostgresHooksOptions, "@packwire/store-postgres PostgresHooksOptions">>();
none<LostFromValue<typeof PostgresHost_1, typeof $store_postgres.PostgresHost, "@packwire/store-postgres PostgresHost">>($store_postgres.PostgresHost);
none<LostFromType<PostgresHostOptions_1, $store_postgres.PostgresHostOptions, "@packwire/store-postgres PostgresHostOptions">>();
none<LostFromType<PostgresPool_1, $store_postgres.PostgresPool, "@packwire/store-postgres PostgresPool">>();
none<LostFromType<PostgresStore_1, $store_postgres.PostgresStore, "@packwire/store-postgres PostgresStore">>();
none<LostFromValue<typeof deploy_1, typeof $store_postgres.deploy, "@packwire/store-postgres deploy">>($store_postgres.deploy);
none<LostFromValue<typeof postgresHooks_1, typeof $store_postgres.postgresHooks, "@packwire/store-postgres postgresHooks">>($store_postgres.postgresHooks);
none<LostFromType<AttachedTransport_1, $testkit.AttachedTransport, "@packwire/testkit AttachedTransport">>();
none<LostFromType<Failure_1, $testkit.Failure, "@packwire/testkit Failure">>();
none<LostFromType<FuzzOptions_1, $testkit.FuzzOptions, "@packwire/testkit FuzzOptions">>();
none<LostFromType<FuzzResult_1, $testkit.FuzzResult, "@packwire/testkit FuzzResult">>();
none<LostFromType<InspectOptions_1, $testkit.InspectOptions, "@packwire/testkit InspectOptions">>();
none<LostFromType<Messages_1, $testkit.Messages, "@packwire/testkit Messages">>();
none<LostFromType<PackLies_1, $testkit.PackLies, "@packwire/testkit PackLies">>();
none<LostFromType<Part_1, $testkit.Part, "@packwire/testkit Part">>();
none<LostFromType<RawEntry_1, $testkit.RawEntry, "@packwire/testkit RawEntry">>();
none<LostFromType<RecordedConnection_1, $testkit.RecordedConnection, "@packwire/testkit RecordedConnection">>();
none<LostFromType<Recording_1, $testkit.Recording, "@packwire/testkit Recording">>();
none<LostFromType<RuleResult_1, $testkit.RuleResult, "@packwire/testkit RuleResult">>();
none<LostFromType<TamperOptions_1, $testkit.TamperOptions, "@packwire/testkit TamperOptions">>();
none<LostFromType<TargetOptions_1, $testkit.TargetOptions, "@packwire/testkit TargetOptions">>();
none<LostFromType<TestCase_1, $testkit.TestCase, "@packwire/testkit TestCase">>();
none<LostFromValue<typeof anyBytes_1, typeof $testkit.anyBytes, "@packwire/testkit anyBytes">>($testkit.anyBytes);
none<LostFromValue<typeof anyCapabilities_1, typeof $testkit.anyCapabilities, "@packwire/testkit anyCapabilities">>($testkit.anyCapabilities);
none<LostFromValue<typeof anyChunking_1, typeof $testkit.anyChunking, "@packwire/testkit anyChunking">>($testkit.anyChunking);
none<LostFromValue<typeof anyCommit_1, typeof $testkit.anyCommit, "@packwire/testkit anyCommit">>($testkit.anyCommit);
none<LostFromValue<typeof anyDamage_1, typeof $testkit.anyDamage, "@packwire/testkit anyDamage">>($testkit.anyDamage);
none<LostFromValue<typeof anyDelta_1, typeof $testkit.anyDelta, "@packwire/testkit anyDelta">>($testkit.anyDelta);
none<LostFromValue<typeof anyHistory_1, typeof $testkit.anyHistory, "@packwire/testkit anyHistory">>($testkit.anyHistory);
none<LostFromValue<typeof anyId_1, typeof $testkit.anyId, "@packwire/testkit anyId">>($testkit.anyId);
none<LostFromValue<typeof anyIdentity_1, typeof $testkit.anyIdentity, "@packwire/testkit anyIdentity">>($testkit.anyIdentity);
none<LostFromValue<typeof anyMessages_1, typeof $testkit.anyMessages, "@packwire/testkit anyMessages">>($testkit.anyMessages);
none<LostFromValue<typeof anyObject_1, typeof $testkit.anyObject, "@packwire/testkit anyObject">>($testkit.anyObject);
none<LostFromValue<typeof anyPack_1, typeof $testkit.anyPack, "@packwire/testkit anyPack">>($testkit.anyPack);
none<LostFromValue<typeof anyRefName_1, typeof $testkit.anyRefName, "@packwire/testkit anyRefName">>($testkit.anyRefName);
none<LostFromValue<typeof anyTag_1, typeof $testkit.anyTag, "@packwire/testkit anyTag">>($testkit.anyTag);
none<LostFromValue<typeof anyText_1, typeof $testkit.anyText, "@packwire/testkit anyText">>($testkit.anyText);
none<LostFromValue<typeof anyTree_1, typeof $testkit.anyTree, "@packwire/testkit anyTree">>($testkit.anyTree);
none<LostFromValue<typeof buildRepository_1, typeof $testkit.buildRepository, "@packwire/testkit buildRepository">>($testkit.buildRepository);
none<LostFromValue<typeof conform_1, typeof $testkit.conform, "@packwire/testkit conform">>($testkit.conform);
none<LostFromValue<typeof craftPack_1, typeof $testkit.craftPack, "@packwire/testkit craftPack">>($testkit.craftPack);
none<LostFromValue<typeof decodeRecording_1, typeof $testkit.decodeRecording, "@packwire/testkit decodeRecording">>($testkit.decodeRecording);
none<LostFromValue<typeof encodeRecording_1, typeof $testkit.encodeRecording, "@packwire/testkit encodeRecording">>($testkit.encodeRecording);
none<LostFromValue<typeof fuzz_1, typeof $testkit.fuzz, "@packwire/testkit fuzz">>($testkit.fuzz);
none<LostFromValue<typeof inspect_1, typeof $testkit.inspect, "@packwire/testkit inspect">>($testkit.inspect);
none<LostFromValue<typeof mutateBytes_1, typeof $testkit.mutateBytes, "@packwire/testkit mutateBytes">>($testkit.mutateBytes);
none<LostFromValue<typeof mutateDelta_1, typeof $testkit.mutateDelta, "@packwire/testkit mutateDelta">>($testkit.mutateDelta);
none<LostFromValue<typeof mutatePack_1, typeof $testkit.mutatePack, "@packwire/testkit mutatePack">>($testkit.mutatePack);
none<LostFromValue<typeof mutatePackets_1, typeof $testkit.mutatePackets, "@packwire/testkit mutatePackets">>($testkit.mutatePackets);
none<LostFromValue<typeof replay_1, typeof $testkit.replay, "@packwire/testkit replay">>($testkit.replay);
none<LostFromValue<typeof replayTransport_1, typeof $testkit.replayTransport, "@packwire/testkit replayTransport">>($testkit.replayTransport);
none<LostFromValue<typeof sealPack_1, typeof $testkit.sealPack, "@packwire/testkit sealPack">>($testkit.sealPack);
none<LostFromValue<typeof storeSuite_1, typeof $testkit.storeSuite, "@packwire/testkit storeSuite">>($testkit.storeSuite);
none<LostFromValue<typeof transportSuite_1, typeof $testkit.transportSuite, "@packwire/testkit transportSuite">>($testkit.transportSuite);
none<LostFromValue<typeof wrapTransport_1, typeof $testkit.wrapTransport, "@packwire/testkit wrapTransport">>($testkit.wrapTransport);
none<LostFromValue<typeof createInProcessTransport_1, typeof $transport_git.createInProcessTransport, "@packwire/transport-git createInProcessTransport">>($transport_git.createInProcessTransport);
none<LostFromType<DaemonOptions_1, $transport_git_node.DaemonOptions, "@packwire/transport-git/node DaemonOptions">>();
none<LostFromType<GitTransportOptions_1, $transport_git_node.GitTransportOptions, "@packwire/transport-git/node GitTransportOptions">>();
none<LostFromValue<typeof createDaemon_1, typeof $transport_git_node.createDaemon, "@packwire/transport-git/node createDaemon">>($transport_git_node.createDaemon);
none<LostFromValue<typeof createGitTransport_1, typeof $transport_git_node.createGitTransport, "@packwire/transport-git/node createGitTransport">>($transport_git_node.createGitTransport);
none<LostFromValue<typeof createProcessTransport_1, typeof $transport_git_node.createProcessTransport, "@packwire/transport-git/node createProcessTransport">>($transport_git_node.createProcessTransport);
none<LostFromValue<typeof serveStdio_1, typeof $transport_git_node.serveStdio, "@packwire/transport-git/node serveStdio">>($transport_git_node.serveStdio);
none<LostFromType<Credential_1, $transport_http.Credential, "@packwire/transport-http Credential">>();
none<LostFromType<CredentialProvider_1, $transport_http.CredentialProvider, "@packwire/transport-http CredentialProvider">>();
none<LostFromType<CredentialRequest_1, $transport_http.CredentialRequest, "@packwire/transport-http CredentialRequest">>();
none<LostFromType<EndpointRequest_1, $transport_http.EndpointRequest, "@packwire/transport-http EndpointRequest">>();
none<LostFromType<HandlerOptions_1, $transport_http.HandlerOptions, "@packwire/transport-http HandlerOptions">>();
none<LostFromType<HttpEndpoint_1, $transport_http.HttpEndpoint, "@packwire/transport-http HttpEndpoint">>();
none<LostFromType<HttpTransportOptions_1, $transport_http.HttpTransportOptions, "@packwire/transport-http HttpTransportOptions">>();
none<LostFromType<TlsOptions_1, $transport_http.TlsOptions, "@packwire/transport-http TlsOptions">>();
none<LostFromValue<typeof createFetchHandler_1, typeof $transport_http.createFetchHandler, "@packwire/transport-http createFetchHandler">>($transport_http.createFetchHandler);
none<LostFromValue<typeof createHttpTransport_1, typeof $transport_http.createHttpTransport, "@packwire/transport-http createHttpTransport">>($transport_http.createHttpTransport);
none<LostFromValue<typeof httpSettings_1, typeof $transport_http.httpSettings, "@packwire/transport-http httpSettings">>($transport_http.httpSettings);
none<LostFromType<NodeHttpContext_1, $transport_http_node.NodeHttpContext, "@packwire/transport-http/node NodeHttpContext">>();
none<LostFromValue<typeof createNodeHandler_1, typeof $transport_http_node.createNodeHandler, "@packwire/transport-http/node createNodeHandler">>($transport_http_node.createNodeHandler);
none<LostFromValue<typeof nodeHttpSettings_1, typeof $transport_http_node.nodeHttpSettings, "@packwire/transport-http/node nodeHttpSettings">>($transport_http_node.nodeHttpSettings);
none<LostFromType<SshTransportOptions_1, $transport_ssh.SshTransportOptions, "@packwire/transport-ssh SshTransportOptions">>();
none<LostFromValue<typeof createSshTransport_1, typeof $transport_ssh.createSshTransport, "@packwire/transport-ssh createSshTransport">>($transport_ssh.createSshTransport);
none<LostFromType<SshServerOptions_1, $transport_ssh_server.SshServerOptions, "@packwire/transport-ssh/server SshServerOptions">>();
none<LostFromValue<typeof createSshServer_1, typeof $transport_ssh_server.createSshServer, "@packwire/transport-ssh/server createSshServer">>($transport_ssh_server.createSshServer);
none<LostFromValue<typeof generateHostKey_1, typeof $transport_ssh_server.generateHostKey, "@packwire/transport-ssh/server generateHostKey">>($transport_ssh_server.generateHostKey);
none<LostFromType<GrepHit_1, $treefs.GrepHit, "@packwire/treefs GrepHit">>();
none<LostFromType<GrepOptions_1, $treefs.GrepOptions, "@packwire/treefs GrepOptions">>();
none<LostFromType<SearchedFile_1, $treefs.SearchedFile, "@packwire/treefs SearchedFile">>();
none<LostFromValue<typeof TreeDirent_1, typeof $treefs.TreeDirent, "@packwire/treefs TreeDirent">>($treefs.TreeDirent);
none<LostFromValue<typeof TreeFileSystem_1, typeof $treefs.TreeFileSystem, "@packwire/treefs TreeFileSystem">>($treefs.TreeFileSystem);
none<LostFromValue<typeof TreeStats_1, typeof $treefs.TreeStats, "@packwire/treefs TreeStats">>($treefs.TreeStats);
none<LostFromValue<typeof grepFiles_1, typeof $treefs.grepFiles, "@packwire/treefs grepFiles">>($treefs.grepFiles);
none<LostFromValue<typeof grepTree_1, typeof $treefs.grepTree, "@packwire/treefs grepTree">>($treefs.grepTree);
none<LostFromType<AddOptions_1, $worktree.AddOptions, "@packwire/worktree AddOptions">>();
none<LostFromType<AddResult_1, $worktree.AddResult, "@packwire/worktree AddResult">>();
none<LostFromType<CheckoutOptions_1, $worktree.CheckoutOptions, "@packwire/worktree CheckoutOptions">>();
none<LostFromType<CheckoutResult_1, $worktree.CheckoutResult, "@packwire/worktree CheckoutResult">>();
none<LostFromType<CommitOptions_1, $worktree.CommitOptions, "@packwire/worktree CommitOptions">>();
none<LostFromType<DiffOptions_1, $worktree.DiffOptions, "@packwire/worktree DiffOptions">>();
none<LostFromType<Filter_1, $worktree.Filter, "@packwire/worktree Filter">>();
none<LostFromType<GrepWorkTreeOptions_1, $worktree.GrepWorkTreeOptions, "@packwire/worktree GrepWorkTreeOptions">>();
none<LostFromType<MergeBranchOptions_1, $worktree.MergeBranchOptions, "@packwire/worktree MergeBranchOptions">>();
none<LostFromType<MergeOutcome_1, $worktree.MergeOutcome, "@packwire/worktree MergeOutcome">>();
none<LostFromType<MergeSource_1, $worktree.MergeSource, "@packwire/worktree MergeSource">>();
none<LostFromType<RemoveOptions_1, $worktree.RemoveOptions, "@packwire/worktree RemoveOptions">>();
none<LostFromType<ResetOptions_1, $worktree.ResetOptions, "@packwire/worktree ResetOptions">>();
none<LostFromType<RestoreOptions_1, $worktree.RestoreOptions, "@packwire/worktree RestoreOptions">>();
none<LostFromType<Status_1, $worktree.Status, "@packwire/worktree Status">>();
none<LostFromType<StatusEntry_1, $worktree.StatusEntry, "@packwire/worktree StatusEntry">>();
none<LostFromType<StatusOptions_1, $worktree.StatusOptions, "@packwire/worktree StatusOptions">>();
none<LostFromType<WorkTreeDiff_1, $worktree.WorkTreeDiff, "@packwire/worktree WorkTreeDiff">>();
none<LostFromType<WorkTreeOptions_1, $worktree.WorkTreeOptions, "@packwire/worktree WorkTreeOptions">>();
none<LostFromValue<typeof abortMerge_1, typeof $worktree.abortMerge, "@packwire/worktree abortMerge">>($worktree.abortMerge);
none<LostFromValue<typeof add_1, typeof $worktree.add, "@packwire/worktree add">>($worktree.add);
none<LostFromValue<typeof checkout_1, typeof $worktree.checkout, "@packwire/worktree checkout">>($worktree.checkout);
none<LostFromValue<typeof commit_1, typeof $worktree.commit, "@packwire/worktree commit">>($worktree.commit);
none<LostFromValue<typeof diff_1, typeof $worktree.diff, "@packwire/worktree diff">>($worktree.diff);
none<LostFromValue<typeof grep_1, typeof $worktree.grep, "@packwire/worktree grep">>($worktree.grep);
none<LostFromValue<typeof initialCheckout_1, typeof $worktree.initialCheckout, "@packwire/worktree initialCheckout">>($worktree.initialCheckout);
none<LostFromValue<typeof listUntracked_1, typeof $worktree.listUntracked, "@packwire/worktree listUntracked">>($worktree.listUntracked);
none<LostFromValue<typeof merge_1, typeof $worktree.merge, "@packwire/worktree merge">>($worktree.merge);
none<LostFromValue<typeof readIndex_1, typeof $worktree.readIndex, "@packwire/worktree readIndex">>($worktree.readIndex);
none<LostFromValue<typeof remove_1, typeof $worktree.remove, "@packwire/worktree remove">>($worktree.remove);
none<LostFromValue<typeof reset_1, typeof $worktree.reset, "@packwire/worktree reset">>($worktree.reset);
none<LostFromValue<typeof restore_1, typeof $worktree.restore, "@packwire/worktree restore">>($worktree.restore);
none<LostFromValue<typeof status_1, typeof $worktree.status, "@packwire/worktree status">>($worktree.status);
none<LostFromValue<typeof configuredFilters_1, typeof $worktree_node.configuredFilters, "@packwire/worktree/node configuredFilters">>($worktree_node.configuredFilters);
none<LostFromType<InflateOptions_1, $zlib.InflateOptions, "@packwire/zlib InflateOptions">>();
none<LostFromType<Inflated_1, $zlib.Inflated, "@packwire/zlib Inflated">>();
none<LostFromType<Inflater_1, $zlib.Inflater, "@packwire/zlib Inflater">>();
none<LostFromValue<typeof crc32_1, typeof $zlib.crc32, "@packwire/zlib crc32">>($zlib.crc32);
none<LostFromValue<typeof createInflater_1, typeof $zlib.createInflater, "@packwire/zlib createInflater">>($zlib.createInflater);
none<LostFromValue<typeof deflate_1, typeof $zlib.deflate, "@packwire/zlib deflate">>($zlib.deflate);
none<LostFromValue<typeof deflateStream_1, typeof $zlib.deflateStream, "@packwire/zlib deflateStream">>($zlib.deflateStream);
none<LostFromValue<typeof inflate_1, typeof $zlib.inflate, "@packwire/zlib inflate">>($zlib.inflate);
none<LostFromValue<typeof inflateStream_1, typeof $zlib.inflateStream, "@packwire/zlib inflateStream">>($zlib.inflateStream);
