import { GitError, quote } from "@packwire/bytes";

/** A key's parts as they were typed. Only the subsection is case-sensitive, and only it may hold dots. */
export interface KeyParts {
  readonly section: string;
  readonly subsection: string | undefined;
  readonly name: string;
}

/** Splits `section` or `section.subsection`. */
export function splitSection(text: string): Omit<KeyParts, "name"> {
  const [, section, subsection] = /^([a-z0-9-]+)(?:\.([^\n\0]*))?$/i.exec(text) ?? [];
  if (section === undefined) throw new GitError("invalid-argument", `invalid section name: ${quote(text)}`);
  return { section, subsection };
}

export function splitKey(key: string): KeyParts {
  const [, section, subsection, name] = /^([a-z0-9-]+)\.(?:([^\n\0]*)\.)?([a-z][a-z0-9-]*)$/i.exec(key) ?? [];
  if (section !== undefined && name !== undefined) return { section, subsection, name };
  const dot = key.lastIndexOf(".");
  const fault =
    dot <= 0
      ? "key does not contain a section"
      : dot === key.length - 1
        ? "key does not contain variable name"
        : "invalid key";
  throw new GitError("invalid-argument", `${fault}: ${quote(key)}`);
}

export function normalizeSection({ section, subsection }: Omit<KeyParts, "name">): string {
  return section.toLowerCase() + (subsection === undefined ? "" : `.${subsection}`);
}

/** Checks a key, and lowers its section and its name, which is the form that entries have. */
export function normalizeKey(key: string): string {
  const parts = splitKey(key);
  return `${normalizeSection(parts)}.${parts.name.toLowerCase()}`;
}
