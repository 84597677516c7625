import { resolveRevision } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore, Store, StoreOptions } from "@packwire/store";
import { requireDirectory } from "@packwire/store/internal";
import { asReplaced } from "@packwire/walk/internal";
import { readIndex, type WorkTreeOptions } from "@packwire/worktree";
import type { RemoteOptions } from "../remote/options.ts";
import { withFilters } from "./filters.ts";
import { checkOperationArguments } from "./operation-arguments.ts";
import { type Lane, Turns } from "./turns.ts";

/** The options about remotes apply to every fetch and push, and to fetching what a partial clone lacks. */
export interface RepositoryOptions
  extends StoreOptions,
    Omit<RemoteOptions, "signal">,
    Pick<WorkTreeOptions, "filters"> {}

/** What the methods of one `Repository` share. */
export interface RepositoryState<Kind extends Store = Store> {
  /** The store as it was opened. */
  readonly stored: Kind;
  /** The same, but in a partial clone it fetches what is missing. */
  store: Kind;
  readonly options: RepositoryOptions;
  /** Settles once `operations.ts` has loaded, if a call has asked for it. */
  loading?: Promise<unknown>;
  turns?: Turns;
}

/** Waits for the calls before it, and runs with the repository's options behind these. */
export function inTurn<Options extends object, Value>(
  state: RepositoryState,
  lanes: Lane[],
  options: Options,
  run: (options: Options) => Promise<Value>,
): Promise<Value> {
  state.turns ??= new Turns();
  return state.turns.take(lanes, { ...state.options, ...options }, run);
}

/** The store and the options with which to work in the work tree. */
export async function forWorkTree<Options extends object>(
  state: RepositoryState,
  options: Options,
): Promise<[DirectoryStore, Options]> {
  const store = requireDirectory(state.store);
  const all = await withFilters(store, { ...state.options, ...options });
  return [await asReplaced(store, all.env), all];
}

export function resolveIn({ store, options }: RepositoryState, revision: string): Promise<ObjectId> {
  checkOperationArguments({ revision });
  return resolveRevision(store, revision, { readIndex: () => readIndex(requireDirectory(store), options) });
}
