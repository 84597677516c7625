import type { Store } from "./store.ts";

/** On a store that only drafts changes to another: that other, whose files of rules apply to it too. */
export const DRAFTED: unique symbol = /* @__PURE__ */ Symbol.for("packwire.drafted");

export const undrafted = (store: Store & { [DRAFTED]?: Store }): Store => store[DRAFTED] ?? store;
