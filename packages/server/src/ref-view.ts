import { compareText } from "@packwire/bytes";
import { zeroId } from "@packwire/oid";
import { checkRefName, type NameRange } from "@packwire/refs";
import { exactRange, prefixRanges } from "@packwire/refs/internal";
import type { Ref, Store } from "@packwire/store";
import { scanRefs } from "@packwire/store/internal";
import type { Call } from "./call.ts";
import { HiddenRefs } from "./hidden-refs.ts";

export interface ScanOptions {
  /** Default: every name. */
  readonly prefixes?: readonly string[];
  readonly except?: readonly string[];
  /** Default: true. */
  readonly peel?: boolean;
}

const BATCH_SIZE = 1024;

/** A repository's refs as one request sees them: within its namespace, and less those hidden from it. */
export class RefView {
  readonly #call: Call;
  readonly #store: Store;
  readonly #prefix: string;
  readonly #hidden: HiddenRefs;
  /** Every ref, once they have had to be read together. */
  #held: readonly Ref[] | undefined;

  /** `withHidden` sets aside `hideRefs`, but not the hooks. */
  constructor(call: Call, store: Store, { withHidden = false }: { withHidden?: boolean } = {}) {
    const parts = call.settings.namespace?.split("/").filter(Boolean) ?? [];
    this.#call = call;
    this.#store = store;
    this.#prefix = parts.map((part) => `refs/namespaces/${part}/`).join("");
    this.#hidden = new HiddenRefs(withHidden ? [] : call.settings.hideRefs, this.#prefix);
    checkRefName(`${this.#prefix}HEAD`);
  }

  /** The name that a ref is stored under. */
  storedName(name: string): string {
    return this.#prefix + name;
  }

  /** Whether hooks have a say in what is seen. */
  get isFiltered(): boolean {
    const { hooks } = this.#call;
    return Boolean(hooks.filterRefs || hooks.authorizeRef);
  }

  isHidden(name: string): boolean {
    return this.#hidden.hides(name, this.storedName(name));
  }

  /** The refs that lie outside the namespace and are not hidden, under their stored names. */
  async *scanOutside(): AsyncIterable<readonly Ref[]> {
    const ranges = this.#prefix ? prefixRanges(["refs/"], [this.#prefix]) : [];
    for await (const batch of scanRefs(this.#store.refs, ranges, this.#call.channel))
      yield batch.filter(({ name }) => !this.#hidden.hides(undefined, name));
  }

  /** The branch that `HEAD` is on, if it has no commit yet and may be named. */
  async unbornBranch(): Promise<string | undefined> {
    const { hooks, context } = this.#call;
    const { name, id } = await this.#store.refs.resolve(this.storedName("HEAD"));
    const branch = name.slice(this.#prefix.length);
    if (id || !name.startsWith(`${this.#prefix}refs/`) || this.isHidden("HEAD")) return undefined;
    const readable = (await this.#mayRead(branch)) ? [{ name: branch, id: zeroId(this.#store.hash) }] : [];
    return ((await hooks.filterRefs?.(context, readable)) ?? readable).length > 0 ? branch : undefined;
  }

  /** Reads every ref now. From then on the view does not change. */
  async hold(peel = true): Promise<readonly Ref[]> {
    if (this.#held) return this.#held;
    const { hooks, context } = this.#call;
    const batches: (readonly Ref[])[] = [];
    for await (const batch of this.#read(true, this.#rangesOf({}), peel)) batches.push(batch);
    const readable = batches.flat();
    const shown = await hooks.filterRefs?.(context, readable);
    const names = new Set(shown?.map(({ name }) => name));
    this.#held = shown?.filter(({ target }) => !target || names.has(target)) ?? readable;
    return this.#held;
  }

  /** `HEAD` and then the others in order, a batch at a time. */
  scan(options: ScanOptions = {}): AsyncIterable<readonly Ref[]> {
    const { prefixes = [""], except = [], peel = true } = options;
    const startsWithOne = (name: string, some: readonly string[]): boolean =>
      some.some((prefix) => name.startsWith(prefix));
    const isAsked = (name: string): boolean => startsWithOne(name, prefixes) && !startsWithOne(name, except);
    return this.#select(isAsked, this.#rangesOf(options), peel);
  }

  /** Those of these names that can be seen. */
  async find(names: Iterable<string>): Promise<Ref[]> {
    const asked = new Set(names);
    const ranges = [...asked]
      .filter((name) => name.startsWith("refs/"))
      .sort(compareText)
      .map((name) => exactRange(this.storedName(name)));
    const refs: Ref[] = [];
    if (asked.size === 0) return refs;
    for await (const batch of this.#select((name) => asked.has(name), ranges, true)) refs.push(...batch);
    return refs;
  }

  #rangesOf({ prefixes = [""], except = [] }: ScanOptions): NameRange[] {
    const inside = prefixes
      .map((prefix) => ("refs/".startsWith(prefix) ? "refs/" : prefix))
      .filter((prefix) => prefix.startsWith("refs/"));
    const stored = (names: readonly string[]): string[] => names.map((name) => this.storedName(name));
    return prefixRanges(stored(inside), [...stored(except), ...this.#hidden.prefixes]);
  }

  async *#select(
    isAsked: (name: string) => boolean,
    ranges: readonly NameRange[],
    peel: boolean,
  ): AsyncIterable<readonly Ref[]> {
    // That hook is given every ref at once, since what it shows of one may depend on the others.
    if (!this.#held && !this.#call.hooks.filterRefs) return yield* this.#read(isAsked("HEAD"), ranges, peel);
    const refs = await this.hold(peel);
    for (let start = 0; start < refs.length; start += BATCH_SIZE)
      yield refs.slice(start, start + BATCH_SIZE).filter(({ name }) => isAsked(name));
  }

  async *#read(
    withHead: boolean,
    ranges: readonly NameRange[],
    peel: boolean,
  ): AsyncIterable<readonly Ref[]> {
    const { refs, objects } = this.#store;
    const name = this.storedName("HEAD");
    const head = withHead ? await refs.resolve(name) : undefined;
    if (head?.id && (await objects.has(head.id)))
      yield await this.#shown([
        head.name === name ? { name, id: head.id } : { name, id: head.id, target: head.name },
      ]);
    for await (const batch of scanRefs(refs, ranges, { peel, signal: this.#call.channel.signal }))
      yield await this.#shown(batch);
  }

  async #shown(stored: readonly Ref[]): Promise<readonly Ref[]> {
    let refs = this.#prefix ? stored.map((ref) => this.#inside(ref)) : stored;
    if (!this.#hidden.isEmpty) refs = refs.filter(({ name }) => !this.isHidden(name));
    if (!this.isFiltered) return refs;
    const readable: Ref[] = [];
    for (const ref of refs) {
      const { name, target } = ref;
      // A symbolic ref shows no more than its target does, and `HEAD` needs no permission beyond its branch's.
      if (target && !(await this.#mayFollow(target))) continue;
      if ((name === "HEAD" && target) || (await this.#mayRead(name))) readable.push(ref);
    }
    return readable;
  }

  #inside({ name, target, ...rest }: Ref): Ref {
    const { length } = this.#prefix;
    const isNear = target?.startsWith(this.#prefix);
    return { ...rest, name: name.slice(length), ...(isNear && { target: target!.slice(length) }) };
  }

  async #mayFollow(target: string): Promise<boolean> {
    return /^refs\/|^HEAD$/.test(target) && !this.isHidden(target) && this.#mayRead(target);
  }

  async #mayRead(name: string): Promise<boolean> {
    const { hooks, context } = this.#call;
    return !hooks.authorizeRef || hooks.authorizeRef(context, name, "read");
  }
}
