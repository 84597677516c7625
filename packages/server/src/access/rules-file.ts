// The access file is in git's configuration syntax. Whatever is not understood is an error, and is never passed over:
// the line might have been a protection.

import { GitError, isGitError, quote } from "@packwire/bytes";
import { type ParsedEntry, type ParsedSection, parseSections } from "@packwire/config/internal";
import { decodeTypedText } from "@packwire/protocol/internal";
import { isFullRefName } from "@packwire/refs";
import { compileLoosePattern, compilePattern, repositoryPattern } from "./patterns.ts";
import { type AccessRules, type People, type Rule, rightsUnder } from "./rules.ts";
import { parseSize } from "./size.ts";
import { TOKEN_ID } from "./tokens.ts";

/** For each kind of section, how its header is written and the keys that it takes. */
const SECTIONS: Readonly<Record<string, { header: string; keys: readonly string[] }>> = {
  access: { header: "[access]", keys: ["version", "revoke"] },
  group: { header: '[group "name"]', keys: ["members"] },
  repository: { header: '[repository "name"]', keys: ["read", "write", "protect", "maintainers", "quota"] },
};

const BUILT_IN_GROUPS: Readonly<Record<string, People>> = {
  users: (user) => user !== undefined,
  anyone: () => true,
};

const kindOf = ({ name }: ParsedSection): string => name.split(".", 1)[0]!;
const labelOf = ({ name }: ParsedSection): string => name.replace(/^[^.]*\.?/, "");
const keyOf = ({ key }: ParsedEntry): string => key.slice(key.lastIndexOf(".") + 1);

/** A place in the text. */
type Place = { readonly start: number };

class RulesFile {
  readonly #text: string;
  readonly #origin: string;
  readonly #sections: ParsedSection[];

  constructor(text: string, origin: string) {
    // Text that is pasted from a page or a word processor has spaces that only look like one.
    this.#text = text.replace(/\p{Zs}/gu, " ");
    this.#origin = origin;
    try {
      this.#sections = parseSections(this.#text, "").filter(
        ({ name, entries }) => name || entries.length > 0,
      );
    } catch (cause) {
      const line = /\d+/.exec((cause as Error).message)?.[0];
      const expected = 'a header such as [repository "name"], with straight quotes, or key = value';
      throw new GitError("invalid-config", `line ${line} of ${origin}: expected ${expected}`, { cause });
    }
    // First, since a later version's other lines would give errors that mislead.
    for (const entry of this.#entries(this.#ofKind("access"), "version"))
      if (entry.value !== "1")
        throw this.#fault(
          entry,
          `version ${quote(entry.value ?? "")} is not known: this packwire reads version 1`,
        );
    for (const section of this.#sections) this.#checkShape(section);
    for (const entry of this.#entries(this.#ofKind("group"), "members")) this.#members(entry);
  }

  rules(): Rule[] {
    return this.#ofKind("repository").map((section) => {
      const entries = (key: string): ParsedEntry[] => this.#entries([section], key);
      const pattern = this.#at(section, () => repositoryPattern(labelOf(section)));
      const protect = entries("protect").flatMap((entry) => this.#refPatterns(entry));
      const [maintainers] = entries("maintainers");
      if (maintainers && protect.length === 0)
        throw this.#fault(maintainers, "maintainers needs a protect line in its own section");
      return {
        matches: compilePattern(pattern),
        matchesLoosely: compileLoosePattern(pattern),
        readers: this.#people(entries("read")),
        writers: this.#people(entries("write")),
        protect,
        maintainers: maintainers && this.#people(entries("maintainers")),
        quota: entries("quota")
          .map((entry) => this.#at(entry, () => parseSize(entry.value!)))
          .at(-1),
      };
    });
  }

  revokedTokens(): string[] {
    return this.#entries(this.#ofKind("access"), "revoke").flatMap((entry) => {
      const ids = entry.value!.toLowerCase().match(/[^\s,]+/g) ?? [];
      // It is not shown: it may be the token itself.
      if (ids.some((id) => !TOKEN_ID.test(id)))
        throw this.#fault(entry, "revoke takes tokens' ids, of 16 hex digits");
      return ids;
    });
  }

  #ofKind(kind: string): ParsedSection[] {
    return this.#sections.filter((section) => kindOf(section) === kind);
  }

  #entries(sections: readonly ParsedSection[], key: string): ParsedEntry[] {
    return sections.flatMap(({ entries }) => entries.filter((entry) => keyOf(entry) === key));
  }

  #checkShape(section: ParsedSection): void {
    const [kind, header] = [kindOf(section), this.#text.slice(section.start, section.end)];
    if (!Object.hasOwn(SECTIONS, kind)) {
      const headers = Object.values(SECTIONS).map(({ header }) => header);
      const what = header ? `${quote(header)} is not a known section` : "this line is in no section";
      throw this.#fault(header ? section : section.entries[0]!, `${what}: use ${headers.join(", ")}`);
    }
    const { header: model, keys } = SECTIONS[kind]!;
    if (kind === "access" ? section.name !== kind : !header.includes('"') || header.includes("\\"))
      throw this.#fault(section, `write ${quote(header)} as ${model}`);
    if (kind === "group" && Object.hasOwn(BUILT_IN_GROUPS, labelOf(section)))
      throw this.#fault(section, `the group ${quote(labelOf(section))} is built in: choose another name`);
    for (const entry of section.entries) {
      const key = keyOf(entry);
      if (!keys.includes(key))
        throw this.#fault(entry, `${quote(key)} is not known in ${model}, which takes ${keys.join(", ")}`);
      if (entry.value === null) throw this.#fault(entry, `${key} needs '=' and a value`);
      if (/^(?:[;#]|[ \t]*;[ \t]*\S+[ \t]*(?:;|$))/.test(this.#text.slice(entry.end).split("\n", 1)[0]!))
        throw this.#fault(
          entry,
          "the rest would be a comment: put commas in a list, and ' # ' before a comment",
        );
    }
  }

  #names(entry: ParsedEntry): string[] {
    const typed = this.#text.slice(entry.start, entry.end);
    const names = entry.value!.split(",").flatMap((name) => name.trim() || []);
    for (const name of names) {
      if (/\s/.test(name) && !typed.includes(`"${name}"`))
        throw this.#fault(
          entry,
          `${quote(name)} has a space: put commas between names, or quotes around one name`,
        );
      if (name.includes("*"))
        throw this.#fault(entry, `${quote(name)} is not a name: @users is everyone who has logged in`);
      if (/^[-!'[<(\p{Pi}]|[;=\p{C}]/u.test(name)) throw this.#fault(entry, `${quote(name)} is not a name`);
    }
    return names.map((name) => name.normalize());
  }

  #members(entry: ParsedEntry): string[] {
    const names = this.#names(entry);
    if (names.some((name) => name.startsWith("@")))
      throw this.#fault(entry, "a group cannot hold another group");
    return names;
  }

  #group(name: string, entry: ParsedEntry): People {
    if (name === "anyone" && keyOf(entry) !== "read")
      throw this.#fault(
        entry,
        "@anyone needs no login, and can only read: @users is everyone who has logged in",
      );
    if (Object.hasOwn(BUILT_IN_GROUPS, name)) return BUILT_IN_GROUPS[name]!;
    const sections = this.#ofKind("group").filter((section) => labelOf(section).normalize() === name);
    if (sections.length === 0)
      throw this.#fault(entry, `there is no group ${quote(name)}, and only @users and @anyone are built in`);
    return among(this.#entries(sections, "members").flatMap((members) => this.#members(members)));
  }

  #people(entries: readonly ParsedEntry[]): People {
    const parts = entries.flatMap((entry) =>
      this.#names(entry).map((name) =>
        name.startsWith("@") ? this.#group(name.slice(1), entry) : among([name]),
      ),
    );
    return (user) => parts.some((includes) => includes(user));
  }

  #refPatterns(entry: ParsedEntry): string[] {
    const words = entry.value!.match(/[^\s,]+/g);
    if (!words || /^(?:true|false|yes|no|on|off)$/i.test(entry.value!))
      throw this.#fault(entry, "protect takes the names of branches, such as main, or * for all");
    return words.map((word) => {
      if (/^(?:heads|tags)\//.test(word))
        throw this.#fault(entry, `write ${quote(word)} in full, from refs/`);
      const pattern = word.startsWith("refs/") ? word : `refs/heads/${word}`;
      if (
        word === "HEAD" ||
        /^[-!']|[;={}|\p{Pi}\p{Pf}\p{C}]/u.test(word) ||
        !isFullRefName(pattern.replaceAll("*", "x"))
      )
        throw this.#fault(entry, `${quote(word)} is not a branch's name, or a pattern of them with '*'`);
      return pattern;
    });
  }

  #at<Value>(place: Place, read: () => Value): Value {
    try {
      return read();
    } catch (error) {
      throw isGitError(error) ? this.#fault(place, error.message) : error;
    }
  }

  #fault({ start }: Place, problem: string): GitError {
    const line = this.#text.slice(0, start).split("\n").length;
    return new GitError("invalid-config", `line ${line} of ${this.#origin}: ${problem}`);
  }
}

function among(names: readonly string[]): People {
  const set = new Set(names);
  return (user) => user !== undefined && set.has(user.normalize());
}

/** Reads an access file. A fault anywhere in it fails as `invalid-config`, with the line. `origin` is what to call the file. */
export function parseAccessRules(file: Uint8Array | string, origin = "the access file"): AccessRules {
  const parsed = new RulesFile(typeof file === "string" ? file : decodeTypedText(file), origin);
  const [rules, revoked] = [parsed.rules(), new Set(parsed.revokedTokens())];
  return { rightsOf: (user, name) => rightsUnder(rules, user, name), isRevoked: (id) => revoked.has(id) };
}
