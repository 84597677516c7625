import { GitError } from "@packwire/bytes";
import type { Store } from "@packwire/store";
import { formatSize } from "./access/size.ts";

/** What the requests that are writing to one repository have set aside. */
interface Account {
  holders: number;
  reserved: number;
  /** All that finished requests had reserved. It may be in the store now, and not in an earlier measure. */
  released: number;
}

async function measure({ objects, largeFiles }: Store): Promise<number> {
  if (!objects.storedSize || !largeFiles.storedSize)
    throw new GitError("unsupported", "this repository has a quota, but its store cannot tell its size");
  const sizes = await Promise.all([objects.storedSize(), largeFiles.storedSize()]);
  return sizes[0] + sizes[1];
}

/** One request's share of a repository's quota. The store is not measured until something is reserved. */
export class Allowance {
  readonly #store: Store;
  readonly #quota: number;
  readonly #account: Account;
  readonly #onUnheld: () => void;
  #own = 0;
  #measured: { used: number; released: number } | undefined;

  constructor(store: Store, quota: number, account: Account, onUnheld: () => void) {
    this.#store = store;
    this.#quota = quota;
    this.#account = account;
    this.#onUnheld = onUnheld;
    account.holders++;
  }

  /** Sets bytes aside before they are written, or fails. `afresh` measures again, to see what other servers have added. */
  async reserve(bytes: number, afresh = false): Promise<void> {
    if (this.#quota === Infinity || bytes <= 0) return;
    if (afresh || !this.#fits(bytes)) {
      const { released } = this.#account;
      this.#measured = { released, used: await measure(this.#store) };
    }
    if (!this.#fits(bytes)) {
      const rivals = this.#account.reserved > this.#own ? ", and other pushes are under way" : "";
      // At once, so that of two pushes that do not fit together, one goes on.
      this.#giveUp();
      const [quota, used] = [this.#quota, this.#measured!.used].map(formatSize);
      throw new GitError(
        "limit-exceeded",
        `this would put the repository over its quota of ${quota}: it holds ${used}${rivals}`,
      );
    }
    this.#own += bytes;
    this.#account.reserved += bytes;
  }

  /** Once what was reserved is in the store, or never will be. */
  close(): void {
    this.#account.released += this.#own;
    this.#giveUp();
    if (--this.#account.holders === 0) this.#onUnheld();
  }

  #fits(bytes: number): boolean {
    const { reserved, released } = this.#account;
    const measured = this.#measured;
    return (
      measured !== undefined && measured.used + released - measured.released + reserved + bytes <= this.#quota
    );
  }

  #giveUp(): void {
    this.#account.reserved -= this.#own;
    this.#own = 0;
  }
}

/** Lets the requests of one server see what each other is about to write. */
export class Quotas {
  readonly #accounts = new Map<string, Account>();

  open(name: string, store: Store, quota: number = Infinity): Allowance {
    const account = this.#accounts.get(name) ?? { holders: 0, reserved: 0, released: 0 };
    this.#accounts.set(name, account);
    return new Allowance(store, quota, account, () => this.#accounts.delete(name));
  }
}
