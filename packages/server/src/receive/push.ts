import { GitError, isGitError } from "@packwire/bytes";
import { checkpoint, throwIfAborted } from "@packwire/bytes/internal";
import { findUnreachable, History, isAncestor } from "@packwire/graph";
import { checkConnected, findShallowRoots } from "@packwire/graph/internal";
import { isZeroId, type ObjectId, zeroId } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import type { PushRequest, RefStatus } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import type { ObjectReader, Quarantine, Store } from "@packwire/store";
import { listTips, updateEach } from "@packwire/store/internal";
import type { Call } from "../call.ts";
import { asReason, publicError } from "../failures.ts";
import type { PushContext, ReceivedCertificate, RefChange, Verdict } from "../options.ts";
import { RefView } from "../ref-view.ts";
import { inspectCertificate } from "./certificate.ts";

/** Pushes to one store take their locks in turn, so that the loser of a race hears that, and not of a lock. */
const turns = /* @__PURE__ */ new WeakMap<Store, Promise<unknown>>();

function reasonOf(verdict: Verdict, usual: string): string | undefined {
  return verdict === false ? usual : typeof verdict === "string" ? asReason(verdict) : undefined;
}

/** The refs of one push, on their way from asked for to refused or made. */
export class Push {
  readonly #call: Call;
  readonly #store: Store;
  readonly #view: RefView;
  readonly #request: PushRequest;
  readonly #refusals = new Map<string, string>();
  /** For a symbolic ref: the one that would move. */
  readonly #aliases = new Map<string, string>();
  readonly #changes: RefChange[];
  #certificate: ReceivedCertificate | undefined;
  /** The client's shallow commits that become this repository's too. */
  readonly #roots: ObjectId[] = [];

  constructor(call: Call, store: Store, request: PushRequest) {
    this.#call = call;
    this.#store = store;
    this.#view = new RefView(call, store);
    this.#request = request;
    this.#changes = request.commands.map((command) => {
      const [oldId, newId] = [command.oldId, command.newId].map((id) => (isZeroId(id) ? undefined : id));
      return { name: command.name, oldId, newId, kind: !newId ? "delete" : oldId ? "force" : "create" };
    });
    if (new Set(this.#changes.map(({ name }) => name)).size < this.#changes.length) {
      throw new GitError("protocol", "the push names a ref twice");
    }
  }

  get statuses(): RefStatus[] {
    return this.#changes.map(({ name }) =>
      this.#refusals.has(name) ? { name, error: this.#refusals.get(name) } : { name },
    );
  }

  get #pending(): RefChange[] {
    return this.#changes.filter(({ name }) => !this.#refusals.has(name));
  }

  refuseAll(reason: string | undefined): void {
    if (reason !== undefined) for (const { name } of this.#pending) this.#refusals.set(name, reason);
  }

  /** Runs every check and hook, and makes the updates that pass. The objects are kept only if one does. */
  async execute(
    quarantine: Quarantine,
    pack: IndexedPack | undefined,
    afterChecks: () => void,
  ): Promise<void> {
    const { hooks } = this.#call;
    this.#certificate = await inspectCertificate(this.#call, this.#request);
    await this.#screen((change) => this.#checkName(change));
    if (pack && this.#pending.length > 0) await this.#checkObjects(quarantine, pack);
    const checkedOut = await this.#store.checkedOutBranches();
    const head = (await this.#store.refs.resolve(this.#view.storedName("HEAD"))).name;
    await this.#screen(async (change) => this.#checkPolicy(change, checkedOut, head));
    afterChecks();

    if (this.#pending.length > 0) this.refuseAll(await this.#checkCertificate(quarantine));
    if (this.#pending.length > 0)
      this.refuseAll(
        reasonOf(await hooks.preReceive?.(this.#context(quarantine)), "pre-receive hook declined"),
      );
    const context = this.#context(quarantine);
    await this.#screen(async (change) => reasonOf(await hooks.update?.(context, change), "hook declined"));

    const committed = (turns.get(this.#store) ?? Promise.resolve()).then(() => this.#commit(quarantine));
    turns.set(
      this.#store,
      committed.catch(() => {}),
    );
    await committed;
  }

  async announce(): Promise<void> {
    if (this.#pending.length > 0) await this.#call.hooks.postReceive?.(this.#context(this.#store.objects));
  }

  #context(objects: ObjectReader): PushContext {
    const { context, channel } = this.#call;
    return {
      ...context,
      store: this.#store,
      objects,
      changes: this.#pending,
      pushOptions: this.#request.pushOptions,
      certificate: this.#certificate,
      message: (text) => channel.say(/[\r\n]$/.test(text) ? text : `${text}\n`),
    };
  }

  async #screen(check: (change: RefChange) => Promise<string | undefined>): Promise<void> {
    for (const change of this.#pending) {
      const reason = await check(change);
      if (reason !== undefined) this.#refusals.set(change.name, reason);
      await checkpoint(this.#call.channel.signal);
    }
    if (this.#refusals.size > 0 && this.#request.capabilities.supports("atomic"))
      this.refuseAll("atomic push failure");
  }

  async #checkName({ name, kind }: RefChange): Promise<string | undefined> {
    const { hooks, context } = this.#call;
    if (!/^refs\/.+\/./s.test(name) || !isFullRefName(name)) return "funny refname";
    // A symbolic ref is a second name for a ref, and gives no more right to it.
    const stored = (await this.#store.refs.resolve(this.#view.storedName(name))).name;
    const prefix = this.#view.storedName("");
    if (!stored.startsWith(prefix)) return "funny refname";
    for (const real of new Set([name, stored.slice(prefix.length)])) {
      const shown =
        (await hooks.filterRefs?.(context, [{ name: real, id: zeroId(this.#store.hash) }]))?.some(
          (ref) => ref.name === real,
        ) ?? true;
      if (this.#view.isHidden(real) || !shown)
        return `deny ${kind === "delete" ? "deleting" : "updating"} a hidden ref`;
      if (hooks.authorizeRef && !(await hooks.authorizeRef(context, real, "write")))
        return "permission denied";
      if (real !== name) this.#aliases.set(name, real);
    }
    return undefined;
  }

  async #checkObjects(quarantine: Quarantine, pack: IndexedPack): Promise<void> {
    const { channel, settings } = this.#call;
    const { signal } = channel;
    const own = await this.#store.readShallow();
    const claimed = this.#request.shallow.filter((id) => !own.includes(id));
    const roots = await findShallowRoots(quarantine, claimed);
    const shallow = [...own, ...roots];
    const history = new History(quarantine, shallow);
    await this.#screen(async ({ newId }) =>
      newId && !(await quarantine.has(newId)) ? "missing necessary objects" : undefined,
    );
    try {
      const tips = this.#pending.flatMap(({ newId }) => newId ?? []);
      const deepened = claimed.filter((id) => !roots.includes(id));
      await checkConnected(quarantine, {
        tips,
        packs: [pack],
        complete: () => listTips(this.#store),
        shallow,
        deepened,
        signal,
      });
    } catch (error) {
      if (!isGitError(error, "missing-object", "wrong-type")) throw error;
      channel.say(`error: ${error.message}\n`);
      await this.#screen(async ({ newId }) => newId && "missing necessary objects");
    }

    await this.#screen(async (change) => {
      const { oldId, newId } = change;
      const unneeded = newId ? await findUnreachable(history, [newId], roots, { signal }) : roots;
      if (unneeded.length < roots.length && !settings.allowShallowUpdate) return "shallow update not allowed";
      this.#roots.push(...roots.filter((id) => !unneeded.includes(id)));
      const [before, after] = oldId && newId ? [await history.peel(oldId), await history.peel(newId)] : [];
      if (before && after && (await isAncestor(history, before.id, after.id, { signal })))
        Object.assign(change, { kind: "fast-forward" });
      return undefined;
    });
  }

  #checkPolicy(
    { name: given, kind }: RefChange,
    checkedOut: readonly string[],
    head: string,
  ): string | undefined {
    const { settings } = this.#call;
    const name = this.#aliases.get(given) ?? given;
    const stored = this.#view.storedName(name);
    const isBranch = name.startsWith("refs/heads/");
    if (settings.denyCurrentBranch && checkedOut.includes(stored)) return "branch is currently checked out";
    if (kind === "delete" && settings.denyDeletes && isBranch) return "deletion prohibited";
    if (kind === "delete" && settings.denyDeleteCurrent && stored === head)
      return "deletion of the current branch prohibited";
    return kind === "force" && settings.denyNonFastForwards && isBranch ? "non-fast-forward" : undefined;
  }

  async #checkCertificate(quarantine: Quarantine): Promise<string | undefined> {
    const { hooks } = this.#call;
    const certificate = this.#certificate;
    if (!certificate) return undefined;
    if (certificate.pushOptions.join("\n") !== this.#request.pushOptions.join("\n"))
      return "inconsistent push options";
    if (!hooks.verifyCertificate) return undefined;
    if (certificate.nonceStatus !== "ok") return `the certificate's nonce is ${certificate.nonceStatus}`;
    const verdict = await hooks.verifyCertificate(this.#context(quarantine), certificate);
    return reasonOf(verdict ?? false, "the certificate's signature is not accepted");
  }

  /** The refs are locked and checked before the objects leave quarantine, so the loser of a race leaves none. */
  async #commit(quarantine: Quarantine): Promise<void> {
    const store = this.#store;
    const changes = this.#pending;
    throwIfAborted(this.#call.channel.signal);
    const updates = changes.map(({ name, oldId, newId }) => ({
      name: this.#view.storedName(name),
      value: newId ? { id: newId } : null,
      expected: oldId ?? null,
      message: "push",
    }));
    const failures = await updateEach(store.refs, updates, {
      atomic: this.#request.capabilities.supports("atomic"),
      objects: quarantine,
      beforeFirst: async () => {
        if (changes.every(({ kind }) => kind === "delete")) return;
        await store.updateShallow({ add: this.#roots });
        await quarantine.commit();
      },
    });
    for (const [index, failure] of failures.entries()) {
      if (failure)
        this.#refusals.set(
          changes[index]!.name,
          asReason(`failed to update ref: ${publicError(failure).message}`),
        );
    }
  }
}
