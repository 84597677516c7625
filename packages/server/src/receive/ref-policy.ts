import { quote } from "@packwire/bytes";
import { type ObjectId, zeroId } from "@packwire/oid";
import { isFullRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import type { Call } from "../call.ts";
import type { RefChange } from "../options.ts";
import { RefView } from "../ref-view.ts";
import type { Ledger } from "./ledger.ts";
import { RefProtection } from "./ref-protection.ts";

export function hasSoundName({ name }: RefChange): boolean {
  return name.startsWith("refs/") && isFullRefName(name);
}

/** Which refs one push may touch, and how. Each check gives the reason to refuse, if there is one. */
export class RefPolicy {
  readonly view: RefView;
  readonly #call: Call;
  readonly #store: Store;
  readonly #protection: RefProtection;
  /** For each change, the ref that would move, which for a symbolic ref is another. */
  readonly #targets = new Map<RefChange, string>();
  #heads: Promise<[checkedOut: string[], head: { name: string }]> | undefined;

  constructor(call: Call, store: Store) {
    this.view = new RefView(call, store);
    this.#call = call;
    this.#store = store;
    this.#protection = new RefProtection(call.settings);
  }

  /** The stored name of the ref that would move. */
  targetOf(change: RefChange): string {
    return this.view.storedName(this.#targets.get(change) ?? change.name);
  }

  async checkAccess(change: RefChange): Promise<string | undefined> {
    const { hooks, context } = this.#call;
    const { name, kind } = change;
    if (!hasSoundName(change)) return "funny refname";
    // A symbolic ref is a second name for a ref, and gives no more right to it.
    const stored = (await this.#store.refs.resolve(this.view.storedName(name))).name;
    const prefix = this.view.storedName("");
    if (!stored.startsWith(prefix)) return "funny refname";
    const target = stored.slice(prefix.length);
    for (const real of new Set([name, target])) {
      const shown = await hooks.filterRefs?.(context, [{ name: real, id: zeroId(this.#store.hash) }]);
      if (this.view.isHidden(real) || shown?.every((ref) => ref.name !== real))
        return `deny ${kind === "delete" ? "deleting" : "updating"} a hidden ref`;
      if (hooks.authorizeRef && !(await hooks.authorizeRef(context, real, "write")))
        return "permission denied";
    }
    this.#targets.set(change, target);
    return undefined;
  }

  /** By `protectedRefs` and `readOnlyRefs`, once it is known whether the change is a fast-forward. */
  checkProtection(change: RefChange): string | undefined {
    const names = [this.view.storedName(change.name), this.targetOf(change)];
    return this.#protection.check(names, change.kind);
  }

  /** Names that lead to one ref make one update if they agree, and none if they do not. */
  foldAliases(ledger: Ledger): void {
    const isDirect = (change: RefChange): boolean => this.#targets.get(change) === change.name;
    const { pending } = ledger;
    const leaders = new Map<string, RefChange>();
    for (const change of [...pending.filter(isDirect), ...pending.filter((other) => !isDirect(other))]) {
      const leader = leaders.get(this.targetOf(change));
      if (!leader) leaders.set(this.targetOf(change), change);
      else if (leader.oldId === change.oldId && leader.newId === change.newId) ledger.follow(change, leader);
      else {
        this.#say(
          `error: refusing inconsistent update between symref ${quote(change.name)} and its target ${quote(leader.name)}`,
        );
        ledger.refuse([leader], "inconsistent aliased update");
        ledger.fail(change, "inconsistent aliased update");
      }
    }
  }

  async isCheckedOut(change: RefChange): Promise<boolean> {
    const [checkedOut] = await this.#readHeads();
    return checkedOut.includes(this.targetOf(change));
  }

  /** By the `receive.deny*` settings. */
  async checkChange(change: RefChange): Promise<string | undefined> {
    const { currentBranch, deleteCurrent, denyDeletes, denyNonFastForwards, gitDefaults } =
      this.#call.settings;
    const { kind } = change;
    const name = this.#targets.get(change) ?? change.name;
    const [checkedOut, head] = await this.#readHeads();
    // Git's own program looks for the name without its namespace.
    const isCurrent = (await this.isCheckedOut(change)) || (gitDefaults && checkedOut.includes(name));
    const isBranch = name.startsWith("refs/heads/");
    const refusal = (reason: string, detail: string): string => {
      this.#say(`error: ${detail}`);
      return reason;
    };

    if (kind !== "delete" && !/^refs\/.+\/./s.test(change.name))
      return refusal("funny refname", `refusing to update funny ref ${quote(change.name)} remotely`);
    if (isCurrent && currentBranch === "refuse")
      return refusal("branch is currently checked out", `refusing to update checked out branch: ${name}`);
    if (isCurrent && currentBranch === "warn") this.#say("warning: updating the current branch");
    if (kind === "delete" && change.oldId) {
      if (denyDeletes && isBranch) return refusal("deletion prohibited", `denying ref deletion for ${name}`);
      const deletesCurrent = isCurrent || this.targetOf(change) === head.name;
      if (deletesCurrent && deleteCurrent === "warn") this.#say("warning: deleting the current branch");
      else if (deletesCurrent && deleteCurrent !== "ignore")
        return refusal(
          "deletion of the current branch prohibited",
          `refusing to delete the current branch: ${name}`,
        );
    }
    if (kind === "force" && denyNonFastForwards && isBranch)
      return refusal("non-fast-forward", `denying non-fast-forward ${name} (you should pull first)`);
    return undefined;
  }

  /**
   * What a ref has to hold for its deletion to go ahead. A client cannot know the value of one whose object is lost, and
   * one that is not there needs no deleting.
   */
  async expectedBeforeDeleting(change: RefChange): Promise<ObjectId | null> {
    const { refs, objects } = this.#store;
    if (change.oldId && (await objects.has(change.oldId))) return change.oldId;
    const { id } = await refs.resolve(this.targetOf(change));
    if (id && (await objects.has(id))) return change.oldId ?? null;
    // Without the setting's own check, which trusts the client's old value, this would be a way round it.
    if (id && !change.oldId && this.#call.settings.denyDeletes) return null;
    this.#say(id ? "warning: allowing deletion of corrupt ref" : "warning: deleting a non-existent ref");
    return id ?? null;
  }

  #readHeads(): Promise<[checkedOut: string[], head: { name: string }]> {
    const store = this.#store;
    this.#heads ??= Promise.all([
      store.checkedOutBranches(),
      store.refs.resolve(this.view.storedName("HEAD")),
    ]);
    return this.#heads;
  }

  #say(line: string): void {
    this.#call.channel.say(`${line}\n`);
  }
}
