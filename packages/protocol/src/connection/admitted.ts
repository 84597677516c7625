/** Who a server has let in, and to which repository. */
export interface Admitted {
  readonly user: unknown;
  readonly name: string;
}

/** On a request to borrow a repository: a function that hears who was let in. LFS needs that for a lock's owner. */
export const ON_ADMITTED: unique symbol = /* @__PURE__ */ Symbol.for("packwire.onAdmitted");

export interface Admissible {
  readonly [ON_ADMITTED]?: (admitted: Admitted) => void;
}
