interface Rule {
  readonly hides: boolean;
  /** Whether it is about stored names, and not those within the namespace. */
  readonly isFull: boolean;
  /** With a final slash. */
  readonly prefix: string;
}

/** The entries of `hideRefs`, of which the last that fits decides. */
export class HiddenRefs {
  readonly #rules: readonly Rule[];
  readonly #namespace: string;

  /** `namespace` is what the stored names of a request's refs start with. */
  constructor(entries: readonly string[], namespace: string) {
    this.#namespace = namespace;
    this.#rules = entries.map((text) => {
      const [, not, full, prefix] = /^(!?)(\^?)(.*?)\/*$/s.exec(text)!;
      return { hides: !not, isFull: Boolean(full), prefix: `${prefix}/` };
    });
  }

  get isEmpty(): boolean {
    return this.#rules.length === 0;
  }

  /** The starts of stored names that are hidden without exception, and so need not be read. */
  get prefixes(): string[] {
    const stored = ({ isFull, prefix }: Rule): string => (isFull ? prefix : this.#namespace + prefix);
    const overlap = (a: string, b: string): boolean => a.startsWith(b) || b.startsWith(a);
    return this.#rules.flatMap((rule, index) => {
      const later = this.#rules.slice(index + 1);
      const isFinal = later.every((other) => other.hides || !overlap(stored(rule), stored(other)));
      return rule.hides && isFinal ? stored(rule) : [];
    });
  }

  /** A ref outside the namespace has only a stored name. */
  hides(name: string | undefined, stored: string): boolean {
    const rule = this.#rules.findLast(({ isFull, prefix }) => {
      const subject = isFull ? stored : name;
      return subject !== undefined && (subject.startsWith(prefix) || `${subject}/` === prefix);
    });
    return rule?.hides ?? false;
  }
}
