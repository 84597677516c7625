import { GitError, isGitError, type OperationOptions, quote } from "@packwire/bytes";
import type { LargeFile } from "@packwire/store";
import type { Action, BatchObject, Operation } from "../batch.ts";
import { refusalOf } from "../session.ts";
import type { BatchAnswer, BatchSession } from "./batch-session.ts";
import { hasExpired } from "./links.ts";
import { delayAfter, pause, type RetryOptions, transferMayPass } from "./retries.ts";

export interface QueueOptions extends OperationOptions, RetryOptions {
  /** How many files move at once. Default: 8. */
  concurrency?: number;
  /** How many files one request asks about. It is halved for a server that answers 413. Default: 100. */
  batchSize?: number;
}

/** Moves one file along its link. It wraps in a `FinalFailure` what must end the whole transfer. */
export type Move = (file: LargeFile, link: Action, object: BatchObject) => Promise<void>;

export class FinalFailure extends Error {}

interface Job {
  readonly file: LargeFile;
  failures: number;
}

/** Moves files in rounds. Each asks for fresh links, and what fails or expires goes into the next. */
export class TransferQueue {
  readonly #session: BatchSession;
  readonly #operation: Operation;
  readonly #move: Move;
  readonly #options: QueueOptions;
  /** What the server has said against single files. The others still move. */
  readonly #refusals: GitError[] = [];
  #waiting: Job[] = [];
  #total = 0;
  #done = 0;

  constructor(session: BatchSession, operation: Operation, move: Move, options: QueueOptions) {
    this.#session = session;
    this.#operation = operation;
    this.#move = move;
    this.#options = options;
  }

  async run(files: readonly LargeFile[]): Promise<void> {
    this.#waiting = [...new Map(files.map((file) => [file.id, { file, failures: 0 }])).values()];
    this.#total = this.#waiting.length;
    let size = Math.max(this.#options.batchSize ?? 100, 1);
    while (this.#waiting.length > 0) {
      const jobs = this.#waiting.slice(0, size);
      const answer = await this.#session.ask(jobs.map(({ file }) => file)).catch((error) => {
        if (refusalOf(error).status !== 413 || jobs.length === 1) throw error;
        size = Math.ceil(jobs.length / 2);
      });
      if (answer) await this.#round(this.#waiting.splice(0, jobs.length), answer);
    }
    const [first, ...others] = this.#refusals;
    if (!first) return;
    throw others.length > 0
      ? new GitError(first.code, `${first.message} (and ${others.length} more)`)
      : first;
  }

  async #round(jobs: Job[], answer: BatchAnswer): Promise<void> {
    const { concurrency = 8, signal } = this.#options;
    const again: Job[] = [];
    let resumeAt = 0;
    let hasTimedOut = false;

    const work = async (): Promise<void> => {
      for (let job = jobs.shift(); job; job = jobs.shift()) {
        try {
          if (!(await this.#attempt(job, answer))) again.push(job);
        } catch (error) {
          const delay = transferMayPass(error) ? delayAfter(error, ++job.failures, this.#options) : undefined;
          if (delay === undefined) {
            jobs.length = 0;
            throw error instanceof FinalFailure ? error.cause : this.#failure(job.file, error);
          }
          resumeAt = Math.max(resumeAt, Date.now() + delay);
          hasTimedOut ||= isGitError(error, "timeout");
          again.push(job);
          // A server that asks for a rest gets no other file meanwhile, and a silent one's connection is gone.
          if (hasTimedOut || refusalOf(error).retryAfter) again.push(...jobs.splice(0));
        }
      }
    };
    const workers = Array.from({ length: Math.min(Math.max(concurrency, 1), jobs.length) }, work);
    await Promise.allSettled(workers);
    await Promise.all(workers);
    if (hasTimedOut) await this.#session.close();
    this.#waiting.unshift(...again);
    await pause(resumeAt - Date.now(), signal);
  }

  /** False if the file needs a new link. */
  async #attempt(job: Job, { objects, askedAt, answeredAt }: BatchAnswer): Promise<boolean> {
    const { file } = job;
    const { maxRetries = 8, onProgress } = this.#options;
    const object = objects.get(file.id);
    if (!object || object.error) {
      const { code, message = "it was left out of the answer" } = object?.error ?? {};
      const kind = code === 404 || code === 410 ? "missing-object" : "remote";
      this.#refusals.push(this.#failure(file, new GitError(kind, quote(String(message)))));
      return true;
    }
    const link = object.actions?.[this.#operation];
    if (!link && this.#operation === "download")
      throw new GitError("protocol", "the server did not say where it is");
    if (link && hasExpired(link, askedAt)) {
      // Waiting in line is no failure. If link after link comes expired, our clock may be wrong, so the last is tried.
      if (!hasExpired(link, askedAt, answeredAt) || job.failures++ < maxRetries) return false;
    }
    if (link) await this.#move(file, link, object);
    onProgress?.({ phase: "large-files", done: ++this.#done, total: this.#total });
    return true;
  }

  #failure<Failure>({ id }: LargeFile, cause: Failure): Failure | GitError {
    if (!isGitError(cause) || cause.code === "aborted") return cause;
    return new GitError(cause.code, `cannot ${this.#operation} the large file ${id}: ${cause.message}`, {
      cause: cause.cause,
    });
  }
}
