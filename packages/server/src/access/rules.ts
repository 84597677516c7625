import type { ServerSettings } from "../settings.ts";
import { isInsideAnother } from "./patterns.ts";

/** What one user may do with one repository. */
export interface Rights extends Pick<ServerSettings, "protectedRefs" | "readOnlyRefs" | "quota"> {
  /** Whoever may write may read. */
  readonly access: "none" | "read" | "write";
}

/** Who may do what. `parseAccessRules` reads these from a file, and they may as well come from a database. */
export interface AccessRules {
  /** `name` is a request's, without `.git`. Without a user, it is for someone who has not logged in. */
  rightsOf(user: string | undefined, name: string): Rights | Promise<Rights>;
  /** Whether the token with this id is no longer good. */
  isRevoked?(id: string): boolean | Promise<boolean>;
}

/** Whether a user, or with none someone who has not logged in, is among some people. */
export type People = (user: string | undefined) => boolean;

/** One `[repository]` section. */
export interface Rule {
  readonly matches: (name: string) => boolean;
  readonly matchesLoosely: (name: string) => boolean;
  readonly readers: People;
  readonly writers: People;
  readonly protect: readonly string[];
  /** Undefined if every writer may push to what is protected. */
  readonly maintainers: People | undefined;
  readonly quota: number | undefined;
}

/** Rights and protections add up over the rules that match. The last quota stands. */
export function rightsUnder(rules: readonly Rule[], user: string | undefined, name: string): Rights {
  const granting = isInsideAnother(name) ? [] : rules.filter(({ matches }) => matches(name));
  const limiting = rules.filter(({ matchesLoosely }) => matchesLoosely(name));
  const mayRead = granting.some(({ readers }) => readers(user));
  return {
    access: granting.some(({ writers }) => writers(user)) ? "write" : mayRead ? "read" : "none",
    protectedRefs: limiting.flatMap(({ protect }) => protect),
    readOnlyRefs: limiting.flatMap(({ protect, maintainers }) =>
      maintainers?.(user) === false ? protect : [],
    ),
    quota: limiting.findLast(({ quota }) => quota !== undefined)?.quota,
  };
}
