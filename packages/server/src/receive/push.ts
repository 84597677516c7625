import { quote, throwIfAborted } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { PushRequest } from "@packwire/protocol";
import type { ObjectReader, Quarantine, RefUpdate, Store } from "@packwire/store";
import { updateEach, withRefHook } from "@packwire/store/internal";
import type { Call } from "../call.ts";
import { sideBandOf } from "../channel.ts";
import { asReason, publicError, reasonOf } from "../failures.ts";
import { findRefHook } from "../hooks/ref-hook.ts";
import type { PushContext, ReceivedCertificate, RefChange } from "../options.ts";
import { BACKSTAGE, type Backstage } from "../programs.ts";
import { Ledger } from "./ledger.ts";
import { checkObjects, type Delivery } from "./object-checks.ts";
import { isForProcReceive, runProcReceive } from "./proc-receive.ts";
import { hasSoundName, RefPolicy } from "./ref-policy.ts";
import { updateWorkTree } from "./work-tree.ts";

/** Pushes to one store take their locks in turn, so that the loser of a race hears that, and not of a lock. */
const turns = /* @__PURE__ */ new WeakMap<Store, Promise<unknown>>();

/** A push whose client leaves stops waiting, and so gives up its place in the queue. */
function inTurn(store: Store, signal: AbortSignal, work: () => Promise<void>): Promise<void> {
  if (store.refs.isLockFree) return work();
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(signal.reason);
    signal.addEventListener("abort", leave);
    const done = (turns.get(store) ?? Promise.resolve()).then(() => {
      signal.removeEventListener("abort", leave);
      return work();
    });
    turns.set(store, done.then(resolve, reject));
  });
}

/** One push, on its way through the checks and the hooks to the refs. */
export class Push {
  readonly ledger: Ledger;
  readonly #call: Call;
  readonly #store: Store;
  readonly #policy: RefPolicy;
  readonly #request: PushRequest;
  readonly #certificate: ReceivedCertificate | undefined;
  /** Undefined once the objects have left it. */
  #quarantine: Quarantine | undefined;
  #shallowRoots = new Map<RefChange, ObjectId[]>();

  constructor(call: Call, store: Store, request: PushRequest, certificate: ReceivedCertificate | undefined) {
    this.ledger = new Ledger(request, call.channel.signal);
    this.#call = call;
    this.#store = store;
    this.#policy = new RefPolicy(call, store);
    this.#request = request;
    this.#certificate = certificate;
  }

  /** Runs every check and hook, and makes the updates that pass. The caller rolls the quarantine back afterwards. */
  async execute(delivery: Delivery, afterChecks: () => void): Promise<void> {
    const { ledger } = this;
    const { hooks, settings } = this.#call;
    this.#quarantine = delivery.quarantine;
    this.#refuseRepeats();
    await ledger.screen((change) => this.#policy.checkAccess(change));
    this.#shallowRoots = await checkObjects(this.#call, this.#store, delivery, ledger);
    afterChecks();
    await ledger.screen(async (change) => this.#policy.checkProtection(change));
    if (ledger.pending.length === 0) return;

    const refusal =
      (await this.#checkCertificate()) ??
      reasonOf(await hooks.preReceive?.(this.#context()), "pre-receive hook declined");
    if (refusal !== undefined) return ledger.refuse(ledger.pending, refusal);
    this.#policy.foldAliases(ledger);

    const handed = ledger.pending.filter((change) => isForProcReceive(settings.procReceiveRefs, change));
    if (handed.length > 0) {
      if (hooks.procReceive) await this.#admit(handed);
      await runProcReceive(this.#call, this.#context(handed), ledger);
    }

    if (ledger.atomic) return this.#make(() => true);
    // Deletions go first, to make way for a ref whose name lies inside or around a deleted one's.
    await this.#make(({ kind }) => kind === "delete");
    await this.#make(({ kind }) => kind !== "delete");
  }

  async announce(): Promise<void> {
    this.#quarantine = undefined;
    const { made } = this.ledger;
    if (made.length === 0) return;
    const { signal, run } = this.#call.clock.scope();
    await run("postReceive", () => this.#call.hooks.postReceive?.({ ...this.#context(made), signal }));
  }

  #context(changes: readonly RefChange[] = this.ledger.accepted): PushContext & { [BACKSTAGE]: Backstage } {
    const { ledger } = this;
    const { context, channel, settings } = this.#call;
    const objects = (): ObjectReader => this.#quarantine ?? this.#store.objects;
    return {
      ...context,
      store: this.#store,
      get objects() {
        return objects();
      },
      changes,
      atomic: ledger.atomic,
      pushOptions: this.#request.pushOptions,
      certificate: this.#certificate,
      message: (text) => channel.say(/[\r\n]$/.test(text) ? text : `${text}\n`),
      [BACKSTAGE]: {
        config: settings.config,
        hasBand: sideBandOf(this.#request.capabilities) !== undefined,
        asked: ledger.asked.filter(hasSoundName),
        acceptedNames: ledger.accepted.map(({ name }) => name),
        shallowRoots: this.#rootsOf(ledger.pending),
        moved: () => new Map(ledger.made.map((change) => [this.#policy.targetOf(change), change.oldId])),
        release: () => this.#release(),
      },
    };
  }

  #refuseRepeats(): void {
    const { ledger } = this;
    const names = new Set<string>();
    const repeated = ledger.asked.find(({ name }) => names.size === names.add(name).size);
    if (!repeated) return;
    this.#call.channel.say(`error: multiple updates for ref ${quote(repeated.name)} not allowed\n`);
    ledger.refuse(ledger.asked, "the push names a ref twice");
  }

  async #checkCertificate(): Promise<string | undefined> {
    const { hooks } = this.#call;
    const certificate = this.#certificate;
    if (!certificate) return undefined;
    if (certificate.pushOptions.join("\n") !== this.#request.pushOptions.join("\n"))
      return "inconsistent push options";
    if (!hooks.verifyCertificate) return undefined;
    if (certificate.nonceStatus !== "ok") return `the certificate's nonce is ${certificate.nonceStatus}`;
    const verdict = await hooks.verifyCertificate(this.#context(), certificate);
    return reasonOf(verdict ?? false, "the certificate's signature is not accepted");
  }

  #rootsOf(changes: readonly RefChange[]): ObjectId[] {
    return [...new Set(changes.flatMap((change) => this.#shallowRoots.get(change) ?? []))];
  }

  /** Until the caller's rollback, the pack is held against a repack, which would find no ref to it yet. */
  async #release(): Promise<void> {
    await this.#quarantine?.commit({ keep: true });
    this.#quarantine = undefined;
  }

  /** Makes the store ready for refs to name these changes' objects. */
  async #admit(changes: readonly RefChange[]): Promise<void> {
    const add = this.#rootsOf(changes);
    if (add.length > 0) await this.#store.updateShallow({ add });
    await this.#release();
  }

  /** Takes the pending changes that `isChosen` picks through the `update` hook, and into one transaction. */
  async #make(isChosen: (change: RefChange) => boolean): Promise<void> {
    const { ledger } = this;
    const { hooks, channel } = this.#call;
    const chosen = (): RefChange[] => ledger.pending.filter(isChosen);
    if (chosen().length === 0) return;
    const context = this.#context();
    await ledger.screen(async (change) => {
      const forbidden = await this.#policy.checkChange(change);
      if (forbidden) return forbidden;
      const verdict = await hooks.update?.(context, change);
      if (verdict === false) channel.say(`error: hook declined to update ${change.name}\n`);
      return reasonOf(verdict, "hook declined");
    }, chosen());

    await inTurn(this.#store, channel.signal, async () => {
      throwIfAborted(channel.signal);
      await ledger.screen((change) => this.#updateWorkTree(change), chosen());
      if (chosen().length > 0) await this.#commit(chosen());
    });
  }

  async #updateWorkTree(change: RefChange): Promise<string | undefined> {
    if (this.#call.settings.currentBranch !== "updateinstead" || !(await this.#policy.isCheckedOut(change)))
      return undefined;
    await this.#release();
    return updateWorkTree(this.#call, this.#context(), change, this.#policy.targetOf(change));
  }

  /** The refs are locked and checked before the objects leave quarantine, so the loser of a race leaves none. */
  async #commit(changes: readonly RefChange[]): Promise<void> {
    const { ledger } = this;
    const updates: RefUpdate[] = [];
    for (const change of changes) {
      const { name, oldId = null, newId } = change;
      const expected = newId ? oldId : await this.#policy.expectedBeforeDeleting(change);
      if (!newId && !expected) ledger.markNeedless(change);
      const value = newId ? { id: newId } : null;
      updates.push({ name: this.#policy.view.storedName(name), value, expected, message: "push" });
    }
    const hook = await findRefHook(this.#call, this.#context());
    if (hook) await this.#release();
    const failures = await updateEach(
      withRefHook(this.#store.refs, async () => hook),
      updates,
      {
        atomic: ledger.atomic,
        objects: this.#quarantine,
        beforeFirst: changes.some(({ newId }) => newId) ? () => this.#admit(changes) : undefined,
      },
    );
    for (const [index, change] of changes.entries()) {
      const failure = failures[index];
      if (failure)
        ledger.refuse([change], asReason(`failed to update ref: ${publicError(failure).message}`), failure);
      else ledger.settle(change);
    }
    if (ledger.atomic && failures.some(Boolean)) ledger.refuse(ledger.asked, "atomic transaction failed");
  }
}
