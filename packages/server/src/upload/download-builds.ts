import { type ByteStream, GitError, quote } from "@packwire/bytes";
import { packSettings } from "@packwire/packfile";
import { encodeSelection } from "@packwire/packfile/internal";
import { encodeBundleHeader } from "@packwire/protocol";
import type { Download, DownloadKind, Store } from "@packwire/store";
import { History } from "@packwire/walk";
import { selectToSend } from "@packwire/walk/internal";
import { messageOf } from "../failures.ts";
import type { PackQueue } from "../pack-queue.ts";

type Source = Pick<Download, "branch" | "tip">;

/** A failure, as of a server that may only read its bucket, is not tried again at every clone. */
const PAUSE_MS = 600_000;

async function* encodeDownload(
  store: Store,
  kind: DownloadKind,
  { branch, tip }: Source,
  signal: AbortSignal,
): ByteStream {
  const { hash, objects } = store;
  if (kind === "bundle")
    yield encodeBundleHeader({
      version: hash === "sha1" ? 2 : 3,
      hash,
      prerequisites: [],
      refs: [{ name: branch, id: tip }],
    });
  const selection = await selectToSend(new History(objects), { include: [tip], signal });
  yield* encodeSelection(objects, selection, { ...packSettings(await store.readConfig()), signal });
}

/** The downloads that a server is making, one at a time for each store. They outlast the requests that start them. */
export class DownloadBuilds {
  readonly #running = new Map<Store, Promise<void>>();
  readonly #failedAt = new WeakMap<Store, number>();
  readonly #stopping = new AbortController();
  readonly #queue: PackQueue;
  readonly #onWarning: (message: string) => void;

  constructor(queue: PackQueue, onWarning: (message: string) => void) {
    this.#queue = queue;
    this.#onWarning = onWarning;
  }

  /** Resolves when the store's build has ended, however that went. */
  start(name: string, store: Store, kind: DownloadKind, source: Source): Promise<void> {
    if (Date.now() - (this.#failedAt.get(store) ?? 0) < PAUSE_MS) return Promise.resolve();
    const running =
      this.#running.get(store) ??
      this.#build(store, kind, source)
        .catch((error) => {
          this.#failedAt.set(store, Date.now());
          if (!this.#stopping.signal.aborted)
            this.#onWarning(`no download was made of ${quote(name)}: ${messageOf(error)}`);
        })
        .finally(() => this.#running.delete(store));
    this.#running.set(store, running);
    return running;
  }

  /** Calls `release` once no build needs the store, and waits for it only if that is now. */
  async afterwards(store: Store, release: () => Promise<void>): Promise<void> {
    const running = this.#running.get(store);
    if (running) running.then(release).catch(() => {});
    else await release();
  }

  async idle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running.values());
  }

  stop(): void {
    this.#stopping.abort(new GitError("aborted", "the server is stopping"));
  }

  async #build(store: Store, kind: DownloadKind, source: Source): Promise<void> {
    const [ticket, { signal }] = [this.#queue.enter(), this.#stopping];
    async function* content(): ByteStream {
      yield* encodeDownload(store, kind, source, signal);
      ticket.yield();
    }
    try {
      await ticket.begin(signal);
      await store.downloads!.write(kind, source, content());
    } finally {
      ticket.release();
    }
  }
}
