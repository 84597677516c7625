import { compileLoosePattern } from "../access/patterns.ts";
import type { RefChange } from "../options.ts";
import type { ServerSettings } from "../settings.ts";

/** A stored name, and what it is called within each namespace that it lies in. */
function spellingsOf(name: string): string[] {
  const inner = /^refs\/namespaces\/[^/]+\/(.*)/is.exec(name)?.[1];
  return inner === undefined ? [name] : [name, ...spellingsOf(inner)];
}

/** The refs that `protectedRefs` and `readOnlyRefs` guard, under whichever name a push comes at them. */
export class RefProtection {
  readonly #protected: ((name: string) => boolean)[];
  readonly #readOnly: ((name: string) => boolean)[];

  constructor({ protectedRefs = [], readOnlyRefs = [] }: ServerSettings) {
    this.#protected = protectedRefs.map(compileLoosePattern);
    this.#readOnly = readOnlyRefs.map(compileLoosePattern);
  }

  /** The reason to refuse a change to the ref that has these stored names, if there is one. */
  check(stored: readonly string[], kind: RefChange["kind"]): string | undefined {
    const names = stored.flatMap(spellingsOf);
    if (this.#readOnly.some((matches) => names.some(matches))) return "protected: you may not push to it";
    if (kind === "create" || !this.#protected.some((matches) => names.some(matches))) return undefined;
    if (kind === "delete") return "protected: it cannot be deleted";
    if (!names.at(-1)!.startsWith("refs/heads/")) return "protected: it cannot be moved";
    return kind === "force" ? "protected: it cannot be force-pushed" : undefined;
  }
}
