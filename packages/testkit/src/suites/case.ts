import { decodeText, type GitErrorCode, isGitError } from "@packwire/bytes";

/** One test, for any runner: `for (const { name, run } of cases) test(name, run)`. `run` rejects if it fails. */
export interface TestCase {
  readonly name: string;
  run(): Promise<void>;
}

function show(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, item: unknown) {
    // `item` has been through a Buffer's own `toJSON`.
    if (this[key] instanceof Uint8Array) return decodeText(this[key]);
    return item && typeof item === "object" && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort())
      : item;
  });
}

export function expectEqual(actual: unknown, expected: unknown): void {
  if (show(actual) !== show(expected)) throw new Error(`expected ${show(expected)}, but got ${show(actual)}`);
}

export async function expectCode(action: () => Promise<unknown>, ...codes: GitErrorCode[]): Promise<void> {
  const error: unknown = await action().then(
    () => "success",
    (reason) => reason,
  );
  if (!isGitError(error, ...codes))
    throw new Error(
      `expected a GitError ${codes.join(" or ")}, but got ${isGitError(error) ? error.code : error}`,
      { cause: error },
    );
}

export async function toArray<Item>(items: AsyncIterable<Item> | Iterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}
