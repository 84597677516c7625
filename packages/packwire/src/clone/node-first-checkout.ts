import type * as loaded from "./first-checkout.ts";

/** A page gets the checkout with the clone, in one download. On Node, a program that only fetches starts sooner without it. */
export const firstCheckout: typeof loaded.firstCheckout = async (...args) =>
  (await import("./first-checkout.ts")).firstCheckout(...args);
