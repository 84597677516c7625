import type { ProtocolVersion } from "@packwire/capabilities";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type {
  Login,
  Peer,
  PushCertificate,
  RefStatus,
  ServiceName,
  ServiceRequest,
} from "@packwire/protocol";
import type { ObjectReader, Ref, RepositoryLocation, Store } from "@packwire/store";
import type { UpkeepTask } from "@packwire/upkeep";
import type { ServerSettings } from "./settings.ts";

type Awaitable<Value> = Value | Promise<Value>;

/** What every hook is told of the request. */
export interface RequestContext<User = unknown> extends Peer {
  readonly service: ServiceName;
  /** The client asked for `git-upload-archive`. That is a read, so `service` is `git-upload-pack`. */
  readonly archive?: boolean;
  readonly access: "read" | "write";
  /** The repository's path, with no slash at either end and no `.` or `..` in it. */
  readonly path: string;
  /** `path` without `.git`. Base permissions on this: both spellings usually lead to one repository. */
  readonly name: string;
  /** What `authenticate` returned. */
  readonly user: User | undefined;
  /** Fires when the client leaves (except in `postReceive`), a hook runs out of time, or the server gives up on the request. */
  readonly signal: AbortSignal;
}

/** One ref of a push. */
export interface RefChange {
  readonly name: string;
  readonly oldId: ObjectId | undefined;
  readonly newId: ObjectId | undefined;
  readonly kind: "create" | "delete" | "fast-forward" | "force";
}

/** What `procReceive` did with one ref. A ref that became several has one of these for each. */
export interface RefOutcome extends RefStatus {
  /** Leaves the ref to the server, as if the hook had not been asked. */
  readonly fallThrough?: boolean;
}

/** A signed push. */
export interface ReceivedCertificate extends PushCertificate {
  /** The bytes that were signed. */
  readonly payload: Uint8Array;
  /** `ok` if this server issued the nonce, for this repository and recently. */
  readonly nonceStatus: "ok" | "stale" | "bad" | "missing" | "unsolicited";
}

export interface PushContext<User = unknown> extends RequestContext<User> {
  readonly store: Store;
  /** The repository's objects and the pushed ones, which for `preReceive` and `update` may still be in quarantine. */
  readonly objects: ObjectReader;
  /** Those that have not been refused. In `postReceive`, those that were made. */
  readonly changes: readonly RefChange[];
  /** Whether the client asked for all or none. */
  readonly atomic?: boolean;
  readonly pushOptions: readonly string[];
  readonly certificate: ReceivedCertificate | undefined;
  /** Shows the client a line. */
  message(text: string): void;
}

/** Nothing or true accepts. False refuses, and so does a string, which is the reason. */
// biome-ignore lint/suspicious/noConfusingVoidType: a hook that only accepts returns nothing
export type Verdict = void | boolean | string;

/** How one request went. */
export interface RequestLog<User = unknown>
  extends Omit<RequestContext<User>, "login" | "signal" | "header"> {
  /** `other` is a call of `read` or `write`, or of `withRepository` as for LFS, whose bytes are not counted. */
  readonly exchange: ServiceRequest["exchange"] | "other";
  readonly version: ProtocolVersion;
  readonly milliseconds: number;
  readonly bytesIn: number;
  readonly bytesOut: number;
  /** For a push: what the client was told of each ref. */
  readonly refs?: readonly RefStatus[];
  /** With `transfer.advertiseSID`: what the server called this session, and what the client calls its own. */
  readonly sessionId?: string;
  readonly clientSessionId?: string;
  /** Why it failed, in full. The client may have been told less. */
  readonly error?: unknown;
}

/** What was done for a repository after pushes. */
export interface UpkeepLog {
  readonly name: string;
  readonly tasks: readonly UpkeepTask[];
  readonly milliseconds: number;
  readonly error?: unknown;
}

export interface ServerHooks<User = unknown> {
  /**
   * Finds a repository. Undefined means that there is none. With `maxAge`, the request can start from what was so that many
   * milliseconds ago, which spares a store in a bucket a round trip.
   */
  repository(context: RequestContext<User> & { readonly maxAge?: number }): Awaitable<Store | undefined>;
  /**
   * Makes a repository when a push arrives for one that was not found. Large files come before their push, and for them
   * `isGuess` is true. If the hook then marks the hash as provisional, as `hostHooks` does, it is called again for the push.
   */
  createRepository?(
    context: RequestContext<User>,
    hash: HashAlgorithm,
    isGuess?: boolean,
  ): Awaitable<Store | undefined>;
  /** Called when a request has finished with a store. The server never closes one itself. */
  releaseRepository?(store: Store): Awaitable<void>;
  /** Says who a login is. Undefined, null or false refuses it. It is not called for a request that has none. */
  authenticate?(
    login: Login,
    peer: Peer & { readonly signal?: AbortSignal },
  ): Awaitable<User | undefined | null | false>;
  /** Default: with `authenticate`, a user may read and write; without it, anyone may read and nobody may write. */
  authorize?(context: RequestContext<User>): Awaitable<boolean>;
  /** A ref that may not be read is hidden. One that may not be written is refused. */
  authorizeRef?(context: RequestContext<User>, ref: string, access: "read" | "write"): Awaitable<boolean>;
  /** Returns those of the refs to show. The others are hidden. */
  filterRefs?(context: RequestContext<User>, refs: readonly Ref[]): Awaitable<readonly Ref[]>;
  /** Settings for one request, over those of the server. */
  settings?(context: RequestContext<User>): Awaitable<ServerSettings>;
  /** Checks a signed push's signature. With this hook the server asks for signed pushes, and refuses a bad nonce. */
  verifyCertificate?(push: PushContext<User>, certificate: ReceivedCertificate): Awaitable<boolean | string>;
  /** Accepts or refuses a whole push, once its objects are checked. */
  preReceive?(push: PushContext<User>): Awaitable<Verdict>;
  /**
   * Deals with the refs that `procReceiveRefs` picks, which are its `push.changes`, in the server's place. The objects are
   * in the store by now. A ref that gets no outcome is refused.
   */
  procReceive?(push: PushContext<User>): Awaitable<Iterable<RefOutcome> | AsyncIterable<RefOutcome>>;
  /** Accepts or refuses one ref. */
  update?(push: PushContext<User>, change: RefChange): Awaitable<Verdict>;
  /** With `receive.denyCurrentBranch=updateInstead`: makes a work tree follow its branch, or refuses the change. */
  updateWorkTree?(
    push: PushContext<User>,
    change: RefChange,
    location: RepositoryLocation,
  ): Awaitable<Verdict>;
  /** Hears of the refs that moved. The client waits for it, but it runs even if the client has left, and the push stands even if it throws. */
  postReceive?(push: PushContext<User>): Awaitable<void>;
  /** Hears of each request once it has ended. */
  onRequest?(log: RequestLog<User>): void;
  /** Hears of each repository's upkeep that did something, or failed. */
  onUpkeep?(log: UpkeepLog): void;
  /** Hears of trouble that belongs to no request. */
  onWarning?(message: string): void;
  /** For `isReady`: throws if the repositories cannot be reached. It should cost little. */
  checkStore?(): Awaitable<void>;
}

export interface ServerLimits {
  /** Packs being built or indexed at once. Default: twice the cores. */
  maxConcurrentPacks?: number;
  /** Packs beyond those, waiting or being transferred. More are refused as `busy`. Default: 256. */
  maxWaitingPacks?: number;
  /** One request other than a pack, once inflated, in bytes. Default: 64 MiB. */
  maxRequestSize?: number;
  /** How long a client may be silent, or not read, in milliseconds. Default: 120,000. */
  timeout?: number;
  /** How long one call of a hook may take, in milliseconds. Then it counts as having thrown. 0 is no limit. Default: 600,000. */
  hookTimeout?: number;
}

export interface ServerOptions<User = unknown> extends ServerHooks<User>, ServerLimits, ServerSettings {
  /**
   * After a push, does in the background what the repository needs, before its store is released. `signal` makes it give
   * up. Default: false, but the hooks that packwire ships turn it on.
   */
  upkeep?: boolean | { readonly signal?: AbortSignal };
}
