import { type ByteStream, GitError, type RandomAccessSource, readRange, toSource } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import {
  type Content,
  createDigest,
  createObjectHasher,
  type Gitoid,
  type HashAlgorithm,
  idFromBytes,
  type ObjectHasher,
  type ObjectId,
  parseId,
  toGitoid,
} from "@packwire/oid";
import { scanSource, withSource } from "@packwire/oid/internal";

/** What can be worked out from a file's bytes. The checksums are plain hashes, with no git header. */
export type Scheme = "sha1" | "sha256" | "omnibor" | "sha1sum" | "sha256sum";

export type Identities<Wanted extends Scheme> = Record<Wanted, ObjectId> & { readonly size: number };

const CR = 0x0d;
const LF = 0x0a;
/** Up to this size, content is read in one piece. */
const LARGEST_HELD = 2 ** 20;

/** Passes on chunks with each CRLF made LF. Call it last with nothing, for a CR that ended the input. */
function normalizer(emit: (bytes: Uint8Array) => void): (chunk?: Uint8Array) => void {
  let heldCr = false;
  let output = new Uint8Array(0);
  return (chunk) => {
    if (heldCr && chunk?.[0] !== LF) emit(Uint8Array.of(CR));
    heldCr = chunk?.at(-1) === CR;
    if (!chunk) return;
    const end = chunk.length - Number(heldCr);
    let first = chunk.indexOf(CR);
    while (first >= 0 && chunk[first + 1] !== LF) first = chunk.indexOf(CR, first + 1);
    if (first < 0) return emit(chunk.subarray(0, end));
    if (output.length < end) output = new Uint8Array(end);
    output.set(chunk.subarray(0, first));
    let length = first;
    for (let i = first; i < end; i++)
      if (chunk[i] !== CR || chunk[i + 1] !== LF) output[length++] = chunk[i]!;
    emit(output.subarray(0, length));
  };
}

function hashersFor(size: number, schemes: readonly Scheme[]): Map<Scheme, ObjectHasher> {
  const wants = (scheme: Scheme): boolean => schemes.includes(scheme);
  const plain = (hash: HashAlgorithm): ObjectHasher => {
    const state = createDigest(hash);
    return { update: state.update, finish: () => idFromBytes(state.finish()) };
  };
  const hashers = new Map<Scheme, ObjectHasher>();
  if (wants("sha1")) hashers.set("sha1", createObjectHasher("blob", size, "sha1"));
  if (wants("sha256") || wants("omnibor")) hashers.set("sha256", createObjectHasher("blob", size, "sha256"));
  if (wants("sha1sum")) hashers.set("sha1sum", plain("sha1"));
  if (wants("sha256sum")) hashers.set("sha256sum", plain("sha256"));
  return hashers;
}

/**
 * Works out several identities in one reading. The one exception is the OmniBOR id of content over 1 MiB that has a
 * CRLF in it: its length comes first in what is hashed, and is known only at the end.
 */
export async function identify<Wanted extends Scheme>(
  source: RandomAccessSource,
  schemes: readonly Wanted[],
  signal?: AbortSignal,
): Promise<Identities<Wanted>> {
  const { size } = source;
  const hashers = hashersFor(size, schemes);
  let normalSize = 0;
  const count = schemes.includes("omnibor" as Wanted)
    ? normalizer((bytes) => {
        normalSize += bytes.length;
      })
    : undefined;
  const held = count && size <= LARGEST_HELD ? toSource(await readRange(source, 0, size)) : source;
  await scanSource(
    held,
    (chunk) => {
      for (const hasher of hashers.values()) hasher.update(chunk);
      count?.(chunk);
    },
    signal,
  );
  count?.();

  const found: Partial<Record<Scheme, ObjectId>> = {};
  for (const [scheme, hasher] of hashers) found[scheme] = hasher.finish();
  if (count && normalSize === size) found.omnibor = found.sha256;
  else if (count) {
    const hasher = createObjectHasher("blob", normalSize, "sha256");
    const feed = normalizer(hasher.update);
    await scanSource(held, feed, signal);
    feed();
    found.omnibor = hasher.finish();
  }
  return { ...found, size } as Identities<Wanted>;
}

export async function identifyFile<Wanted extends Scheme>(
  fs: FileSystem,
  path: string,
  schemes: readonly Wanted[],
  signal?: AbortSignal,
): Promise<Identities<Wanted>> {
  const file = await fs.open(path, "read");
  return identify(file, schemes, signal).finally(() => file.close());
}

/** For bytes that come only once. An OmniBOR id may need them twice, so for that they are put aside. */
export async function identifyStream<Wanted extends Scheme>(
  { content, size }: { content: ByteStream; size: number },
  schemes: readonly Wanted[],
  signal?: AbortSignal,
): Promise<Identities<Wanted>> {
  if (schemes.includes("omnibor" as Wanted))
    return withSource(content, (source) => identify(source, schemes, signal), signal);
  const hashers = hashersFor(size, schemes);
  for await (const chunk of content) for (const hasher of hashers.values()) hasher.update(chunk);
  const found = Array.from(hashers, ([scheme, hasher]) => [scheme, hasher.finish()]);
  return { ...Object.fromEntries(found), size };
}

export function asArtifactId(id: ObjectId): Gitoid {
  return { type: "blob", hash: "sha256", id };
}

/** OmniBOR's id: the SHA-256 gitoid of the content once each CRLF is made LF, in binaries too. A lone CR stays. */
export async function artifactId(content: Content, options: { signal?: AbortSignal } = {}): Promise<Gitoid> {
  return asArtifactId(
    (await withSource(content, (source) => identify(source, ["omnibor"], options.signal), options.signal))
      .omnibor,
  );
}

/** An artifact id, its URI or its bare hex, as the hex. */
export function artifactHex(value: Gitoid | string): ObjectId {
  const { type, hash, id } =
    typeof value === "string" && !value.includes(":")
      ? asArtifactId(parseId(value.trim(), "sha256"))
      : toGitoid(value);
  if (type === "blob" && hash === "sha256") return id;
  throw new GitError("invalid-id", `an artifact id is a gitoid:blob:sha256, not a gitoid:${type}:${hash}`);
}
