import {
  createDigest,
  type Digest,
  type HashAlgorithm,
  hashObjectInto,
  type ObjectType,
} from "@packwire/oid";

/** How a pack's objects get their ids. */
export interface ObjectHashing {
  create(): Digest;
  /** Writes the raw id into `target`. */
  into(type: ObjectType, content: Uint8Array, target: Uint8Array, offset: number): void;
}

export function objectHashing(hash: HashAlgorithm, createSha1?: () => Digest): ObjectHashing {
  if (hash !== "sha1" || !createSha1) {
    return {
      create: () => createDigest(hash),
      into: (type, content, target, offset) => hashObjectInto(type, content, hash, target, offset),
    };
  }
  const header = new Uint8Array(32);
  return {
    create: createSha1,
    into(type, content, target, offset) {
      const text = `${type} ${content.length}\0`;
      for (let i = 0; i < text.length; i++) header[i] = text.charCodeAt(i);
      const hasher = createSha1();
      hasher.update(header.subarray(0, text.length));
      hasher.update(content);
      target.set(hasher.finish(), offset);
    },
  };
}
