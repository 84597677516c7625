import { escapeControls, isGitError } from "@packwire/bytes";
import { isValidRefName, unquotePath } from "@packwire/object";
import { isZeroId, type ObjectId } from "@packwire/oid";
import type { RefUpdate } from "@packwire/store";
import { type Exit, fatal } from "../exit.ts";
import { warn } from "../terminal/output.ts";

// The language of `update-ref --stdin`.

export type Step = "start" | "prepare" | "commit" | "abort";

export interface OrderOptions {
  /** Fields end in NUL, and are not quoted. */
  readonly nul: boolean;
  readonly noDeref: boolean;
  readonly resolve: (revision: string) => Promise<ObjectId>;
}

type Records = AsyncIterator<string, void, undefined> & AsyncIterable<string>;

const failure = (message: string): Exit => fatal(escapeControls(message));

/** The id that a revision names, null for the zero id, and undefined if it names nothing. */
export async function readRefValue(
  text: string,
  resolve: OrderOptions["resolve"],
): Promise<ObjectId | null | undefined> {
  try {
    const id = await resolve(text);
    return isZeroId(id) ? null : id;
  } catch (error) {
    if (isGitError(error, "unknown-revision")) return undefined;
    throw error;
  }
}

/** The fields of one order. With NULs, each after the first is a record of its own. */
class Fields {
  /** What a complaint starts with: the verb, and then the ref too. */
  #subject: string;
  /** What is left of the first record, from the space before its next field. */
  #rest: string;
  readonly #records: Records;
  readonly #options: OrderOptions;

  constructor(verb: string, rest: string, records: Records, options: OrderOptions) {
    this.#subject = verb;
    this.#rest = rest;
    this.#records = records;
    this.#options = options;
  }

  fail(problem: string): never {
    throw failure(`${this.#subject}: ${problem}`);
  }

  /** Undefined at the end of the line, or with NULs of the input. */
  async next(): Promise<string | undefined> {
    const rest = this.#rest;
    if (rest === "") return this.#options.nul ? ((await this.#records.next()).value ?? undefined) : undefined;
    if (rest[0] !== " ") this.fail(`expected SP but got: ${rest}`);
    const pattern = this.#options.nul
      ? /^ (.*)/s
      : rest[1] === '"'
        ? /^ ("(?:[^"\\]|\\.)*"?)/
        : /^ ([^ \t\r]*)/;
    const word = pattern.exec(rest)![1]!;
    this.#rest = rest.slice(1 + word.length);
    if (this.#options.nul || word[0] !== '"') return word;
    const unquoted = word === '""' ? "" : unquotePath(word);
    if (unquoted === undefined) throw failure(`badly quoted argument: ${rest.slice(1)}`);
    if (/^[^ \t\r]/.test(this.#rest))
      throw failure(`unexpected character after quoted argument: ${rest.slice(1)}`);
    return unquoted;
  }

  async name(): Promise<string | undefined> {
    const name = await this.next();
    if (name && !isValidRefName(name)) throw failure(`invalid ref format: ${name}`);
    return name || undefined;
  }

  async subject(): Promise<string> {
    const name = (await this.name()) ?? this.fail("missing <ref>");
    this.#subject += ` ${name}`;
    return name;
  }

  /** Null is "no such ref". An empty field is that too in a line, but with NULs it is a field left out. */
  async id(label: "<new-oid>" | "<old-oid>"): Promise<ObjectId | null | undefined> {
    const { nul, resolve } = this.#options;
    const text = await this.next();
    if (text === undefined && nul) this.fail(`unexpected end of input when reading ${label}`);
    if (!text) return text === "" && !nul ? null : undefined;
    const id = await readRefValue(text, resolve);
    return id === undefined ? this.fail(`invalid ${label}: ${text}`) : id;
  }

  async target(): Promise<{ target: string }> {
    return { target: (await this.name()) ?? this.fail("missing <new-target>") };
  }

  /** `ref <target>`, `oid <id>`, or nothing. */
  async oldValue(): Promise<Meaning> {
    const [kind, text] = [await this.next(), await this.next()];
    if (!kind) return text ? this.fail(`extra input: ${text}`) : {};
    if (!text) this.fail("expected old value");
    if (kind === "ref") return { expectedTarget: text };
    if (kind !== "oid") this.fail(`invalid arg '${kind}' for old value`);
    const expected = await readRefValue(text, this.#options.resolve);
    return expected === undefined ? this.fail(`invalid oid: ${text}`) : { expected };
  }

  end(): void {
    if (this.#rest !== "") this.fail(`extra input: ${this.#rest}`);
  }
}

type Meaning = Pick<RefUpdate, "value" | "expected" | "expectedTarget">;

/** What each verb makes of the fields after the ref's name. */
const VERBS: Readonly<Record<string, (fields: Fields, name: string, nul: boolean) => Promise<Meaning>>> = {
  async update(fields, name, nul) {
    const id = await fields.id("<new-oid>");
    if (id === undefined && !nul) fields.fail("missing <new-oid>");
    if (id === undefined) warn(`update ${name}: missing <new-oid>, treating as zero`);
    return { value: id ? { id } : null, expected: await fields.id("<old-oid>") };
  },
  async create(fields) {
    const id = await fields.id("<new-oid>");
    return id
      ? { value: { id }, expected: null }
      : fields.fail(`${id === null ? "zero" : "missing"} <new-oid>`);
  },
  async delete(fields) {
    const expected = await fields.id("<old-oid>");
    return expected === null ? fields.fail("zero <old-oid>") : { value: null, expected };
  },
  verify: async (fields) => ({ expected: (await fields.id("<old-oid>")) ?? null }),
  "symref-update": async (fields) => ({ value: await fields.target(), ...(await fields.oldValue()) }),
  "symref-create": async (fields) => ({ value: await fields.target(), expected: null }),
  "symref-delete": async (fields) => ({ value: null, expectedTarget: await fields.name() }),
  async "symref-verify"(fields) {
    const expectedTarget = await fields.name();
    return expectedTarget ? { expectedTarget } : { expected: null };
  },
};

/** Yields each order as soon as it is complete, so that the writer can wait for the answer. */
export async function* readRefOrders(
  records: Records,
  options: OrderOptions,
): AsyncIterable<RefUpdate | Step> {
  let { noDeref } = options;
  for await (const record of records) {
    if (record === "") throw fatal("empty command in input");
    if (/^\s/.test(record)) throw failure(`whitespace before command: ${record}`);
    const [, verb = "", rest = ""] = /^([^ ]*)( .*)$/s.exec(record) ?? [];
    if (/^(?:start|prepare|commit|abort)$/.test(record)) {
      yield record as Step;
    } else if (verb === "option") {
      if (rest !== " no-deref") throw failure(`option unknown:${rest}`);
      noDeref = true;
    } else if (Object.hasOwn(VERBS, verb)) {
      const fields = new Fields(verb, rest, records, options);
      if (!noDeref && /^symref-(?:delete|verify)$/.test(verb)) fields.fail("cannot operate with deref mode");
      const name = await fields.subject();
      const meaning = await VERBS[verb]!(fields, name, options.nul);
      fields.end();
      yield { name, ...meaning, noDeref, deref: !noDeref };
      ({ noDeref } = options);
    } else {
      throw failure(`unknown command: ${record}`);
    }
  }
}
