import type { ByteStream } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore, RefHook, RepositoryLocation } from "@packwire/store";
import type { PushContext, RefChange } from "./options.ts";

// What passes between the server and `hookScripts` besides the public hooks. The keys are symbols, so that spreading
// carries it along while it stays out of the API.

export const PROGRAMS: unique symbol = Symbol.for("packwire.programs");
export const BACKSTAGE: unique symbol = Symbol.for("packwire.backstage");

/** A line for a shell that a setting gives, with its arguments and its input. */
export interface ConfiguredCommand {
  readonly line: string;
  readonly args: readonly string[];
  readonly input?: string;
  readonly signal: AbortSignal;
  /** How long it may keep the server waiting for its output, in milliseconds. */
  readonly timeout: number;
  readonly onStderr?: (text: string) => void;
}

type RefScript = (...args: [...Parameters<RefHook>, signal: AbortSignal]) => Promise<boolean>;

/** The programs that a repository names, and for which there is no public hook. */
export interface Programs {
  /** The `reference-transaction` hook, if there is one. */
  findRefHook(push: PushContext): Promise<RefScript | undefined>;
  /** Undefined if there is no `push-to-checkout` hook. */
  pushToCheckout(push: PushContext, workTree: RepositoryLocation, id: ObjectId): Promise<boolean | undefined>;
  /** What a command prints when it is run in the git directory. It ends with an error if the command fails. */
  output(store: DirectoryStore, command: ConfiguredCommand): ByteStream;
}

/** What scripts need of a push, to be run as git runs them. */
export interface Backstage {
  readonly config: Config;
  /** Whether the client can be shown messages. */
  readonly hasBand: boolean;
  /** Every change that has a sound name, whatever has become of it. */
  readonly asked: readonly RefChange[];
  /** The names that were accepted, as the client gave them. */
  readonly acceptedNames: readonly string[];
  /** The commits that would become shallow here. */
  readonly shallowRoots: readonly ObjectId[];
  /** The stored names of the refs that the push has moved so far, with the values that they really had. */
  moved(): ReadonlyMap<string, ObjectId | undefined>;
  /** Takes the objects out of quarantine now, for a script that may make refs of them. */
  release(): Promise<void>;
}
