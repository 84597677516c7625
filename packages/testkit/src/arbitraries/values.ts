import { decodeText, encodeText } from "@packwire/bytes";
import { type HashAlgorithm, idFromBytes, idLength, type ObjectId } from "@packwire/oid";
import fc from "fast-check";
import { mutateBytes } from "../mutators/bytes.ts";

export const anyBytes = (maxLength = 200): fc.Arbitrary<Uint8Array> =>
  fc.uint8Array({ maxLength, size: "max" });

export const anyId = (hash: HashAlgorithm): fc.Arbitrary<ObjectId> =>
  fc.uint8Array({ minLength: idLength(hash), maxLength: idLength(hash) }).map(idFromBytes);

/** Lossless text of any bytes but these, with plenty of ASCII and of valid UTF-8. */
export const anyText = (without = "", minLength = 0): fc.Arbitrary<string> =>
  fc
    .oneof(
      fc.string(),
      fc.string({ unit: "binary" }),
      anyBytes(20).map((bytes) => decodeText(bytes)),
    )
    .map((text) =>
      decodeText(encodeText([...text].filter((character) => !without.includes(character)).join(""))),
    )
    .filter((text) => text.length >= minLength);

/** Branches whose names sort differently by bytes and by UTF-16, and are often each other's directories. */
export const anyRefName: fc.Arbitrary<string> = fc
  .array(fc.constantFrom("a", "b", "a-b", "a.b", "a0", "\u00e9", "\udcff", "\uff5e", "\u{1f331}"), {
    minLength: 1,
    maxLength: 3,
  })
  .map((parts) => `refs/heads/${parts.join("/")}`);

/** `bytes` cut into chunks, from single bytes up. */
export const anyChunking = (bytes: Uint8Array): fc.Arbitrary<Uint8Array[]> =>
  fc
    .array(fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: bytes.length + 1 })), {
      minLength: 1,
    })
    .map((sizes) => {
      const chunks: Uint8Array[] = [];
      for (let start = 0; start < bytes.length; start += chunks.at(-1)!.length)
        chunks.push(bytes.slice(start, start + sizes[chunks.length % sizes.length]!));
      return chunks;
    });

/** `bytes` with a few changed, inserted or removed, or cut short. */
export const anyDamage = (bytes: Uint8Array): fc.Arbitrary<Uint8Array> =>
  fc.noBias(fc.integer()).map((seed) => mutateBytes(bytes, seed));

type Model<Value> = { [Key in keyof Value]: fc.Arbitrary<Value[Key]> };

/** A plain object that has all of the first fields, and any of the second. */
export function record<Always extends object, Sometimes extends object>(
  always: Model<Always>,
  sometimes?: Model<Sometimes>,
): fc.Arbitrary<Always & Partial<Sometimes>> {
  const model: Record<string, fc.Arbitrary<unknown>> = { ...always, ...sometimes };
  return fc.record(model, { requiredKeys: Object.keys(always), noNullPrototype: true }) as fc.Arbitrary<
    Always & Partial<Sometimes>
  >;
}

export const some = <Item>(item: fc.Arbitrary<Item>): fc.Arbitrary<Item[]> =>
  fc.array(item, { minLength: 1, maxLength: 3 });
