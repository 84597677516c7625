import type { Store } from "../store.ts";

interface Member<Kind extends Store> {
  readonly opening: Promise<Kind>;
  users: number;
  isClosing?: boolean;
}

/** Keeps the most recently used stores open, so that a server's requests share their indexes and caches. */
export class StorePool<Kind extends Store = Store> {
  readonly #members = new Map<string, Member<Kind>>();
  readonly #byStore = new WeakMap<Store, Member<Kind>>();
  readonly #capacity: number;

  /** `capacity` is how many may stay open while nobody uses them. */
  constructor(capacity = 32) {
    this.#capacity = capacity;
  }

  /** The store under this key, opened if need be. Pass it to `release` afterwards. */
  async acquire(key: string, open: () => Promise<Kind>): Promise<Kind> {
    const member = this.#members.get(key) ?? { opening: open(), users: 0 };
    this.#members.delete(key);
    this.#members.set(key, member);
    member.users++;
    try {
      this.#byStore.set(await member.opening, member);
    } catch (error) {
      if (this.#members.get(key) === member) this.#members.delete(key);
      throw error;
    }
    return member.opening;
  }

  async release(store: Store): Promise<void> {
    const member = this.#byStore.get(store);
    if (member) member.users--;
    await this.#trim(member?.isClosing ? 0 : this.#capacity);
  }

  /** Closes those that nobody is using, after a short wait for the others. Any that is left is closed when it is released. */
  async close(): Promise<void> {
    const members = [...this.#members.values()];
    for (const member of members) member.isClosing = true;
    for (let waits = 0; waits < 50 && members.some(({ users }) => users > 0); waits++)
      await new Promise((resume) => setTimeout(resume, 20));
    await this.#trim(0);
  }

  async #trim(capacity: number): Promise<void> {
    const idle = [...this.#members].filter(([, { users }]) => users === 0);
    const surplus = idle.slice(0, Math.max(idle.length - capacity, 0));
    for (const [key] of surplus) this.#members.delete(key);
    for (const [, { opening }] of surplus) await (await opening).close();
  }
}
