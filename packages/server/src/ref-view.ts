import { compareText } from "@packwire/bytes";
import { zeroId } from "@packwire/oid";
import { checkRefName } from "@packwire/refs";
import type { Ref, Store } from "@packwire/store";
import type { Call } from "./call.ts";

/** A repository's refs as one request sees them: within its namespace, and less those hidden from it. */
export class RefView {
  readonly #call: Call;
  readonly #store: Store;
  readonly #prefix: string;

  constructor(call: Call, store: Store) {
    const parts = call.settings.namespace?.split("/").filter(Boolean) ?? [];
    this.#call = call;
    this.#store = store;
    this.#prefix = parts.map((part) => `refs/namespaces/${part}/`).join("");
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
    return this.#hides(name, this.storedName(name));
  }

  /** The refs that lie outside the namespace and are not hidden, under their stored names. */
  async listOutside(): Promise<Ref[]> {
    const refs = this.#prefix ? await this.#store.refs.list() : [];
    return refs.filter(({ name }) => !name.startsWith(this.#prefix) && !this.#hides(undefined, name));
  }

  /** The branch that `HEAD` is on, if it has no commit yet and may be named. */
  async unbornBranch(): Promise<string | undefined> {
    const { name, id } = await this.#store.refs.resolve(this.storedName("HEAD"));
    const branch = name.slice(this.#prefix.length);
    if (id || !name.startsWith(`${this.#prefix}refs/`) || this.isHidden("HEAD")) return undefined;
    return (await this.#permitted([{ name: branch, id: zeroId(this.#store.hash) }])).length > 0
      ? branch
      : undefined;
  }

  /** `HEAD` and then the others in order. `prefixes` is a hint. `withHidden` sets aside `hideRefs`, but not the hooks. */
  async list(
    options: { prefixes?: readonly string[]; withHidden?: boolean; peel?: boolean } = {},
  ): Promise<Ref[]> {
    const { refs, objects } = this.#store;
    const { peel = true } = options;
    const head = await refs.resolve(this.storedName("HEAD"));
    // A hook may hide what a symbolic ref leads to, which shows only if everything is listed.
    const prefixes = this.isFiltered ? [""] : distinctPrefixes(options.prefixes ?? []);
    const stored: Ref[] =
      head.id && (await objects.has(head.id))
        ? [{ name: this.storedName("HEAD"), id: head.id, target: head.name }]
        : [];
    for (const prefix of prefixes)
      for (const ref of await refs.list({ prefix: this.storedName(prefix), peel })) stored.push(ref);

    const inside = stored.flatMap(({ name, target, ...rest }, index): Ref | [] => {
      const short = name.slice(this.#prefix.length);
      if ((index > 0 && !short.startsWith("refs/")) || (!options.withHidden && this.isHidden(short)))
        return [];
      return {
        ...rest,
        name: short,
        ...(target !== name &&
          target?.startsWith(this.#prefix) && { target: target.slice(this.#prefix.length) }),
      };
    });
    return this.#permitted(inside);
  }

  /** By `hideRefs`, of which the last entry that fits decides. */
  #hides(name: string | undefined, stored: string): boolean {
    const rule = this.#call.settings.hideRefs.findLast((text) => {
      const [, outside, prefix] = /^!?(\^?)(.*?)\/*$/s.exec(text)!;
      const subject = outside ? stored : name;
      return subject !== undefined && `${subject}/`.startsWith(`${prefix}/`);
    });
    return rule !== undefined && !rule.startsWith("!");
  }

  async #permitted(refs: Ref[]): Promise<Ref[]> {
    const { hooks, context } = this.#call;
    if (!this.isFiltered) return refs;
    const readable: Ref[] = [];
    for (const ref of refs) {
      // `HEAD` shows only what its branch does.
      const isAlias = ref.name === "HEAD" && ref.target;
      if (isAlias || !hooks.authorizeRef || (await hooks.authorizeRef(context, ref.name, "read")))
        readable.push(ref);
    }
    const shown = (await hooks.filterRefs?.(context, readable)) ?? readable;
    const names = new Set(shown.map(({ name }) => name));
    return shown.filter(({ target }) => !target || names.has(target));
  }
}

/** Beyond this many, listing everything is cheaper than a look for each. */
const MOST_PREFIXES = 64;

/** In order, and without those that another covers. */
function distinctPrefixes(prefixes: readonly string[]): string[] {
  if (prefixes.length === 0 || prefixes.length > MOST_PREFIXES) return [""];
  return [...new Set(prefixes)]
    .filter((prefix) => !prefixes.some((other) => other !== prefix && prefix.startsWith(other)))
    .sort(compareText);
}
