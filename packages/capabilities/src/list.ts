import { GitError, quote } from "@packwire/bytes";
import { capabilityRule, type ProtocolVersion } from "./rules.ts";

export interface Capability {
  readonly name: string;
  readonly value?: string;
}

/** An ordered list of capabilities. Parsing keeps whatever the other side sent; `add` and `set` enforce the rules. */
export class CapabilityList implements Iterable<Capability> {
  readonly version: ProtocolVersion;
  #entries: Capability[] = [];

  constructor(version: ProtocolVersion, capabilities: Iterable<Capability | string> = []) {
    this.version = version;
    for (const capability of capabilities) {
      const { name, value } = toCapability(capability);
      this.add(name, value);
    }
  }

  /** Reads words (v0, v1) or lines (v2), from one string or already apart. */
  static parse(text: string | Iterable<string>, version: ProtocolVersion): CapabilityList {
    const list = new CapabilityList(version);
    const items = typeof text === "string" ? text.split(version === 2 ? "\n" : /[ \n]/) : [...text];
    list.#entries = items.filter((item) => item !== "").map(toCapability);
    return list;
  }

  get size(): number {
    return this.#entries.length;
  }

  /**
   * Whether `name` is listed and, if `detail` is given, has it: as one of a v2 command's features, such as
   * `supports("fetch", "shallow")`, or as one of its values.
   */
  supports(name: string, detail?: string): boolean {
    if (detail === undefined) return this.#entries.some((entry) => entry.name === name);
    return this.getAll(name).some((value) => value === detail || value.split(" ").includes(detail));
  }

  /** The first value of `name`. */
  get(name: string): string | undefined {
    return this.getAll(name)[0];
  }

  getAll(name: string): string[] {
    return this.#entries.flatMap((entry) =>
      entry.name === name && entry.value !== undefined ? [entry.value] : [],
    );
  }

  /** Appends a capability. Adding a flag that is already there changes nothing. */
  add(name: string, value?: string): this {
    const capability = this.#checked(name, value);
    if (this.supports(name)) {
      if (value === undefined && this.get(name) === undefined) return this;
      const rule = capabilityRule(name, this.version);
      if (rule && !rule.repeatable) throw invalid(name, "cannot be repeated");
    }
    this.#entries.push(capability);
    return this;
  }

  /** Replaces every entry called `name` with one, in the place of the first. */
  set(name: string, value?: string): this {
    const capability = this.#checked(name, value);
    const first = this.#entries.findIndex((entry) => entry.name === name);
    this.delete(name);
    this.#entries.splice(first < 0 ? this.size : first, 0, capability);
    return this;
  }

  delete(name: string): boolean {
    const { size } = this;
    this.#entries = this.#entries.filter((entry) => entry.name !== name);
    return this.size < size;
  }

  /** Each capability as `name` or `name=value`. */
  toArray(): string[] {
    return this.#entries.map(({ name, value }) => (value === undefined ? name : `${name}=${value}`));
  }

  /** What `parse` reads. */
  toString(): string {
    return this.toArray().join(this.version === 2 ? "\n" : " ");
  }

  [Symbol.iterator](): Iterator<Capability> {
    return this.#entries.values();
  }

  #checked(name: string, value: string | undefined): Capability {
    const fault = findFault({ name, value }, this.version);
    if (fault) throw invalid(name, fault);
    return value === undefined ? { name } : { name, value };
  }
}

export function toCapability(item: Capability | string): Capability {
  if (typeof item !== "string") return item;
  const equals = item.indexOf("=");
  return equals < 0 ? { name: item } : { name: item.slice(0, equals), value: item.slice(equals + 1) };
}

/** Which rule a capability breaks by itself, if any. */
export function findFault({ name, value }: Capability, version: ProtocolVersion): string | undefined {
  if (!/^[\w-]+$/.test(name)) return "is not a valid name";
  const rule = capabilityRule(name, version);
  if (value === undefined) return rule?.value === "required" ? "needs a value" : undefined;
  if (rule?.value === "forbidden") return "takes no value";
  if (rule && value === "") return "cannot have an empty value";
  if (/[\0\n]/.test(value)) return "cannot hold NUL or a line feed";
  const isToken = name === "agent" || name === "session-id";
  if (isToken && /[^!-~]/.test(value)) return "takes only printable ASCII without spaces";
  return version !== 2 && value.includes(" ") ? "cannot hold a space" : undefined;
}

function invalid(name: string, fault: string): GitError {
  return new GitError("invalid-argument", `the capability ${quote(name)} ${fault}`);
}
