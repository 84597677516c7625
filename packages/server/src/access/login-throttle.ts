import { encodeText, GitError, isGitError } from "@packwire/bytes";
import { digest, idFromBytes } from "@packwire/oid";
import type { Login, Peer } from "@packwire/protocol";
import { networkOf } from "./client-address.ts";
import { FailureCounts, remember } from "./failure-counts.ts";

const MOST_WAITING = 1024;
/** Of those whose name or address is being slowed. */
const MOST_SLOWED = 32;
const LONGEST_WAIT_MS = 60_000;
const LONGEST_SLOWED_WAIT_MS = 10_000;

/** A password that is waiting to be checked. */
interface Attempt {
  readonly name: string;
  readonly address: string;
  /** The two together. */
  readonly pair: string;
  readonly arrived: number;
  /** Checks it and tells the caller. Resolves to whether it was right, or to undefined if the check broke. */
  check(): Promise<boolean | undefined>;
  turnAway(): void;
}

/**
 * Decides which password is checked when. Strangers go one at a time, those with the fewest failures first. A name that
 * last came from the same address with the right password goes ahead of them, until it comes with a wrong one.
 *
 * No password is looked at before its turn, not even in a cache: a quick yes would make every refusal a quick no.
 */
class LoginQueue {
  readonly #names = new FailureCounts(5, 5000);
  readonly #addresses = new FailureCounts(20, 2000);
  readonly #familiar = new Map<string, true>();
  /** The pairs that are being checked. */
  readonly #running = new Set<string>();
  readonly #waiting = new Set<Attempt>();
  #isCheckingStranger = false;
  #restsUntil = 0;
  #rankedAt = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  add(attempt: Attempt): void {
    this.#waiting.add(attempt);
    // Ranking a long queue at each arrival would itself be work that a flood could order.
    const isFresh = this.#waiting.size > MOST_SLOWED && performance.now() - this.#rankedAt < 50;
    if (!isFresh || this.#familiar.has(attempt.pair)) this.#advance();
  }

  #advance(): void {
    clearTimeout(this.#timer);
    for (const attempt of this.#waiting)
      if (this.#familiar.has(attempt.pair) && !this.#running.has(attempt.pair))
        void this.#run(attempt, false);
    const now = performance.now();
    this.#rankedAt = now;
    const strangers = this.#trimmedStrangers(now);
    if (this.#isCheckingStranger || strangers.length === 0) return;
    const turns = strangers.map(({ name, address }) =>
      Math.max(this.#restsUntil, this.#names.nextTurn(name), this.#addresses.nextTurn(address)),
    );
    const next = strangers.find((_, index) => turns[index]! <= now);
    if (next) void this.#run(next, true);
    else this.#timer = setTimeout(() => this.#advance(), Math.ceil(Math.min(...turns) - now));
  }

  /** Best first, after turning away those for whom there is no room or no time. */
  #trimmedStrangers(now: number): Attempt[] {
    const ranked = [...this.#waiting]
      .filter(({ pair }) => !this.#familiar.has(pair))
      .map((attempt) => ({
        attempt,
        failures: Math.round(this.#names.countOf(attempt.name) + this.#addresses.countOf(attempt.address)),
      }))
      .sort((a, b) => a.failures - b.failures);
    let slowed = 0;
    return ranked.flatMap(({ attempt }, rank) => {
      const isSlowed = this.#names.isSlowed(attempt.name) || this.#addresses.isSlowed(attempt.address);
      const isLost =
        now - attempt.arrived > (isSlowed ? LONGEST_SLOWED_WAIT_MS : LONGEST_WAIT_MS) ||
        (isSlowed && ++slowed > MOST_SLOWED);
      if (!isLost && rank < MOST_WAITING) return attempt;
      this.#waiting.delete(attempt);
      attempt.turnAway();
      return [];
    });
  }

  async #run(attempt: Attempt, isStranger: boolean): Promise<void> {
    const { name, address, pair } = attempt;
    const start = performance.now();
    this.#waiting.delete(attempt);
    this.#running.add(pair);
    if (isStranger) this.#isCheckingStranger = true;
    const isRight = await attempt.check();
    if (isRight) remember(this.#familiar, pair, true);
    if (isRight === false) {
      this.#familiar.delete(pair);
      this.#names.add(name);
      this.#addresses.add(address);
      // A rest as long as the work leaves wrong passwords half of one core, however many names and addresses they have.
      this.#restsUntil = performance.now() + Math.min(performance.now() - start, 1000);
    }
    this.#running.delete(pair);
    if (isStranger) this.#isCheckingStranger = false;
    this.#advance();
  }
}

/** Of one size, and of no use to a reader of memory: people type passwords where names go. */
const keyOf = (text: string): string => idFromBytes(digest(encodeText(text), "sha256"));

/**
 * Wraps an `authenticate` hook so that wrong passwords are slowed, by name and by address. Too many fail as `busy`. Keys
 * and bearer tokens cannot be guessed, and pass straight through.
 */
export function throttleLogins<Answer>(
  authenticate: (login: Login, peer: Peer) => Answer | Promise<Answer>,
): (login: Login, peer: Peer) => Promise<Answer> {
  const queue = new LoginQueue();
  return async (login, peer) => {
    if (login.type !== "password") return authenticate(login, peer);
    const [name, address] = [keyOf(login.username.normalize()), keyOf(networkOf(peer.remoteAddress ?? ""))];
    return new Promise((resolve, reject) =>
      queue.add({
        name,
        address,
        pair: name + address,
        arrived: performance.now(),
        async check() {
          try {
            const answer = await authenticate(login, peer);
            resolve(answer);
            return answer !== undefined && answer !== null && answer !== false;
          } catch (error) {
            reject(error);
            return isGitError(error, "auth", "forbidden") ? false : undefined;
          }
        },
        turnAway: () => reject(new GitError("busy", "too many failed logins: try again in a moment")),
      }),
    );
  };
}
