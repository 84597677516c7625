import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import type { CheckedBackend } from "./backend.ts";

const FORMAT = 1;
/** A writer that heard no answer can tell its outcome unless this many others have followed it. */
const NONCES_KEPT = 32;
const MOST_UNANSWERED = 3;
const MOST_RACES = 60;

/** What every manifest holds beside its own fields. */
interface Envelope {
  readonly format: number;
  /** Counts the swaps. */
  readonly generation: number;
  /** Of this swap and those before it, newest first. They also keep two versions from having the same content. */
  readonly nonces: readonly string[];
}

interface Loaded<Value> extends Pick<Envelope, "generation" | "nonces"> {
  readonly value: Value | undefined;
  readonly version: string | undefined;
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

/** A JSON value in one of a backend's manifests, which changes by compare-and-swap. */
export class Document<Value extends object> {
  readonly #backend: CheckedBackend;
  readonly #name: string;
  readonly #isValid: (value: Value) => boolean;
  readonly #waiting: Waiter<Value>[] = [];
  #isSwapping = false;
  /** What was last seen, which a change takes as its first guess. */
  #latest: Loaded<Value> | undefined;

  constructor(backend: CheckedBackend, name: string, isValid: (value: Value) => boolean) {
    this.#backend = backend;
    this.#name = name;
    this.#isValid = isValid;
  }

  /** As it is now. */
  async read(): Promise<Value | undefined> {
    return (await this.#load()).value;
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
      if (value && value !== base.value ? await this.#swap(base, value) : !isGuess) {
        for (const waiter of batch)
          failures.has(waiter) ? waiter.reject(failures.get(waiter)) : waiter.resolve();
        return;
      }
      if (!isGuess) await pause(round);
      isGuess = false;
    }
    throw new GitError("locked", `others keep changing ${quote(this.#name)}`);
  }

  /** False if another writer was first. */
  async #swap(base: Loaded<Value>, value: Value): Promise<boolean> {
    const [generation, nonce] = [base.generation + 1, randomName()];
    const nonces = [nonce, ...base.nonces].slice(0, NONCES_KEPT);
    const content = encodeText(JSON.stringify({ format: FORMAT, generation, nonces, ...value }));
    let cause: unknown;
    for (let tries = 0; tries < MOST_UNANSWERED; tries++) {
      const version = await this.#backend.swapManifest(this.#name, content, base.version).catch((error) => {
        cause = error;
      });
      if (version) this.#note({ value, version, generation, nonces });
      if (version) return true;
      // Even a refusal may be of a request that was repeated on the way, after it had succeeded.
      const now = await this.#load();
      const steps = now.generation - generation;
      if (steps >= 0 && (steps < now.nonces.length || !cause)) return now.nonces[steps] === nonce;
      if (steps >= 0) break;
      // Nothing has changed. The same swap can be sent again, since at most one of the two can succeed.
      await pause(tries + 5);
    }
    const reason =
      cause instanceof Error ? cause.message : "the backend refuses a version that it says is the latest";
    throw new GitError("io", `${quote(this.#name)} may or may not have been changed: ${reason}`, { cause });
  }

  async #load(): Promise<Loaded<Value>> {
    const stored = await this.#backend.readManifest(this.#name);
    if (!stored) return { value: undefined, version: undefined, generation: 0, nonces: [] };
    if (stored.version === this.#latest?.version) return this.#latest;
    return this.#note({ ...this.#decode(stored.content), version: stored.version });
  }

  #note(loaded: Loaded<Value>): Loaded<Value> {
    if (loaded.generation >= (this.#latest?.generation ?? 0)) this.#latest = loaded;
    return loaded;
  }

  #decode(content: Uint8Array): Omit<Loaded<Value>, "version"> {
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
