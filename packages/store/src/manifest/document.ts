import { decodeText, encodeText, GitError, isGitError, quote } from "@packwire/bytes";
import type { CheckedBackend, StoredManifest } from "./backend.ts";
import { sharingReads } from "./shared-reads.ts";

const FORMAT = 1;
/** A writer that heard no answer can tell its outcome unless this many other writers have followed it. */
const NONCES_KEPT = 32;
const MOST_UNANSWERED = 6;
/** About two minutes' worth. Some services take one write a second to a key, from all servers together. */
const MOST_RACES = 240;

/** What every manifest holds beside its own fields. */
interface Envelope {
  readonly format: number;
  /** Counts the swaps. */
  readonly generation: number;
  /**
   * Of each recent writer's last swap, newest first: `<writer>.<generation>.<random>`. They also keep two versions from
   * having the same content.
   */
  readonly nonces: readonly string[];
}

interface Loaded<Value> extends Pick<Envelope, "generation" | "nonces"> {
  readonly value: Value | undefined;
  readonly stored: StoredManifest | undefined;
}

/** Makes the next value from the latest, or returns that to change nothing. After a lost race it is called again. */
export type Edit<Value> = (value: Value | undefined) => Value | undefined | Promise<Value | undefined>;

interface Waiter<Value> {
  readonly edit: Edit<Value>;
  resolve(): void;
  reject(error: unknown): void;
}

export const randomName = (): string => crypto.randomUUID().replaceAll("-", "").slice(-16);

const pause = (round: number): Promise<void> =>
  new Promise((resume) => setTimeout(resume, Math.random() * Math.min(2 ** round, 1000)));

/** Whether the nonce of the swap that made a generation may have been pushed out. */
const mayHaveForgotten = ({ nonces }: Pick<Envelope, "nonces">, generation: number): boolean =>
  nonces.length >= NONCES_KEPT && Number(nonces.at(-1)!.split(".")[1]) > generation;

/** A JSON value in one of a backend's manifests, which changes by compare-and-swap. */
export class Document<Value extends object> {
  readonly #backend: CheckedBackend;
  readonly #name: string;
  readonly #isValid: (value: Value) => boolean;
  readonly #writer = randomName();
  readonly #waiting: Waiter<Value>[] = [];
  readonly #loadShared = sharingReads(() => this.#load());
  #isSwapping = false;
  /** What was last seen, which a change takes as its first guess. */
  #latest: Loaded<Value> | undefined;
  /** When the last request that showed `#latest` to be so was sent. */
  #checkedAt = -Infinity;

  constructor(backend: CheckedBackend, name: string, isValid: (value: Value) => boolean) {
    this.#backend = backend;
    this.#name = name;
    this.#isValid = isValid;
  }

  /** As it is now. */
  async read(): Promise<Value | undefined> {
    return (await this.#loadShared()).value;
  }

  /** What was last seen, if it was so no more than `maxAge` milliseconds ago. */
  recall(maxAge: number): Value | undefined {
    return Math.abs(Date.now() - this.#checkedAt) <= maxAge ? this.#latest?.value : undefined;
  }

  /** Resolves once the change is durable. Changes that wait together share one swap. */
  change(edit: Edit<Value>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ edit, resolve, reject });
      if (!this.#isSwapping) void this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#isSwapping = true;
    while (this.#waiting.length > 0) {
      const batch = this.#waiting.splice(0);
      await this.#commit(batch).catch((error) => {
        for (const { reject } of batch) reject(error);
      });
    }
    this.#isSwapping = false;
  }

  async #commit(batch: Waiter<Value>[]): Promise<void> {
    let isGuess = this.#latest !== undefined;
    for (let round = 0; round < MOST_RACES; round++) {
      batch.push(...this.#waiting.splice(0));
      const base = isGuess ? this.#latest! : await this.#load();
      const failures = new Map<Waiter<Value>, unknown>();
      let { value } = base;
      for (const waiter of batch) {
        try {
          value = await waiter.edit(value);
        } catch (error) {
          failures.set(waiter, error);
        }
      }
      // Only a swap, or a fresh read, shows that the edits were judged against the truth.
      const outcome =
        value && value !== base.value ? await this.#swap(base, value) : isGuess ? "lost" : "made";
      if (outcome === "made") {
        for (const waiter of batch)
          failures.has(waiter) ? waiter.reject(failures.get(waiter)) : waiter.resolve();
        return;
      }
      if (outcome === "busy") await pause(round + 7);
      else if (!isGuess) await pause(round);
      isGuess = false;
    }
    throw new GitError("locked", `others keep changing ${quote(this.#name)}`);
  }

  /** `lost` if another writer was first. */
  async #swap(base: Loaded<Value>, value: Value): Promise<"made" | "lost" | "busy"> {
    const generation = base.generation + 1;
    const nonce = `${this.#writer}.${generation}.${randomName().slice(-8)}`;
    const others = base.nonces.filter((other) => !other.startsWith(`${this.#writer}.`));
    const nonces = [nonce, ...others].slice(0, NONCES_KEPT);
    const content = encodeText(JSON.stringify({ format: FORMAT, generation, nonces, ...value }));
    let cause: unknown;
    for (let tries = 0; tries < MOST_UNANSWERED; tries++) {
      const sentAt = Date.now();
      try {
        const version = await this.#backend.swapManifest(this.#name, content, base.stored?.version);
        if (version) this.#note({ value, stored: { content, version }, generation, nonces }, sentAt);
        if (version) return "made";
      } catch (error) {
        // While an earlier try may yet arrive, no other content may be sent in its place.
        if (tries === 0 && isGitError(error, "busy")) return "busy";
        if (tries === 0 && isGitError(error, "unsupported", "invalid-config")) throw error;
        cause = error;
      }
      // Even a refusal may be of a request that was repeated on the way, after it had succeeded.
      const now = await this.#load().catch((error) => {
        if (!cause && isGitError(error, "unsupported", "corrupt-ref")) throw error;
        cause ??= error;
      });
      if (now && now.generation >= generation) {
        if (cause && !now.nonces.includes(nonce) && mayHaveForgotten(now, generation)) break;
        return now.nonces.includes(nonce) ? "made" : "lost";
      }
      // The same swap can be sent again, since at most one of the two can succeed.
      await pause(tries + 6);
    }
    const reason =
      cause instanceof Error ? cause.message : "the backend refuses a version that it says is the latest";
    throw new GitError("io", `${quote(this.#name)} may or may not have been changed: ${reason}`, { cause });
  }

  async #load(): Promise<Loaded<Value>> {
    const [known, sentAt] = [this.#latest, Date.now()];
    const stored = await this.#backend.readManifest(this.#name, known?.stored);
    const same = stored && [this.#latest, known].find((loaded) => loaded?.stored?.version === stored.version);
    // If nothing has been seen meanwhile, an earlier generation is no late answer: the backend has been restored.
    if (known === this.#latest) this.#latest = undefined;
    if (!stored) return { value: undefined, stored, generation: 0, nonces: [] };
    return this.#note(same ?? { ...this.#decode(stored.content), stored }, sentAt);
  }

  /** Answers can overtake each other, and nobody is to see time go backwards. */
  #note(loaded: Loaded<Value>, sentAt: number): Loaded<Value> {
    if (loaded.generation >= (this.#latest?.generation ?? 0)) this.#latest = loaded;
    this.#checkedAt = Math.max(Math.min(this.#checkedAt, Date.now()), sentAt);
    return this.#latest!;
  }

  #decode(content: Uint8Array): Omit<Loaded<Value>, "stored"> {
    let cause: unknown;
    try {
      const { format, generation, nonces, ...rest } = JSON.parse(decodeText(content)) as Envelope;
      const value = rest as Value;
      if (format > FORMAT)
        cause = new GitError(
          "unsupported",
          `${quote(this.#name)} has format ${Number(format)}, and needs a later packwire`,
        );
      else if (
        format === FORMAT &&
        Number.isInteger(generation) &&
        Array.isArray(nonces) &&
        nonces.every((nonce) => typeof nonce === "string") &&
        this.#isValid(value)
      )
        return { value, generation, nonces };
    } catch (error) {
      cause = error;
    }
    if (cause instanceof GitError) throw cause;
    throw new GitError("corrupt-ref", `the manifest ${quote(this.#name)} is damaged`, { cause });
  }
}
