import { concatBytes, GitError, quote } from "@packwire/bytes";
import type { KeyMaterial, SshKey } from "./ssh-key.ts";
import { SshReader, toBase64 } from "./ssh-wire.ts";

type Subtle = typeof crypto.subtle;

const RSA_HASHES = new Map([
  ["rsa-sha2-256", "SHA-256"],
  ["rsa-sha2-512", "SHA-512"],
]);
const CURVE_HASHES = { 256: "SHA-256", 384: "SHA-384", 521: "SHA-512" };
/** OpenSSH's own bounds, in bits. */
const [SMALLEST_RSA, LARGEST_RSA] = [1024, 16_384];

function subtle(): Subtle {
  if (globalThis.crypto?.subtle) return crypto.subtle;
  throw new GitError("unsupported", "there is no WebCrypto here: a browser offers it only to secure pages");
}

/** WebCrypto takes no view of shared memory. */
const own = (bytes: Uint8Array): Uint8Array<ArrayBuffer> => new Uint8Array(bytes);

export async function digestOf(hash: "SHA-256" | "SHA-512", data: Uint8Array): Promise<Uint8Array> {
  return new Uint8Array(await subtle().digest(hash, own(data)));
}

/** As `ssh-keygen -l` prints it. */
export async function fingerprintOf({ blob }: SshKey): Promise<string> {
  return `SHA256:${toBase64(await digestOf("SHA-256", blob))}`;
}

function padded(digits: Uint8Array, length: number): Uint8Array {
  if (digits.length > length) throw new GitError("corrupt-object", "the signature is too long for its key");
  return concatBytes([new Uint8Array(length - digits.length), digits]);
}

async function verify(
  key: KeyMaterial,
  algorithm: string,
  signature: Uint8Array,
  data: Uint8Array,
): Promise<boolean> {
  if (key.kind === "ed25519") {
    const imported = await subtle().importKey("raw", own(key.point), "Ed25519", false, ["verify"]);
    return subtle().verify("Ed25519", imported, own(signature), own(data));
  }
  if (key.kind === "ecdsa") {
    const numbers = new SshReader(signature, "the signature");
    const pair = [numbers.mpint(), numbers.mpint()].map((digits) => padded(digits, Math.ceil(key.bits / 8)));
    numbers.end();
    const scheme = { name: "ECDSA", namedCurve: `P-${key.bits}`, hash: CURVE_HASHES[key.bits] };
    const imported = await subtle().importKey("raw", own(key.point), scheme, false, ["verify"]);
    return subtle().verify(scheme, imported, own(concatBytes(pair)), own(data));
  }
  const bits = key.modulus.length * 8 - (Math.clz32(key.modulus[0]!) - 24);
  if (bits < SMALLEST_RSA || bits > LARGEST_RSA || key.exponent.length > 8)
    throw new GitError(
      "unsupported",
      `an RSA key of ${bits} bits with an exponent of ${key.exponent.length} bytes is not supported`,
    );
  const [n, e] = [key.modulus, key.exponent].map((digits) =>
    toBase64(digits).replaceAll("+", "-").replaceAll("/", "_"),
  );
  const scheme = { name: "RSASSA-PKCS1-v1_5", hash: RSA_HASHES.get(algorithm)! };
  const imported = await subtle().importKey("jwk", { kty: "RSA", n, e }, scheme, false, ["verify"]);
  return subtle().verify(scheme, imported, own(padded(signature, key.modulus.length)), own(data));
}

/** Whether an encoded signature is this key's of a message. It fails as `decodeSshKey` does. */
export async function isSignedBy(key: SshKey, encoded: Uint8Array, message: Uint8Array): Promise<boolean> {
  const reader = new SshReader(encoded, "the signature");
  const [algorithm, signature] = [reader.text(), reader.string()];
  if (!(key.material.kind === "rsa" ? RSA_HASHES.has(algorithm) : algorithm === key.type))
    throw new GitError(
      "unsupported",
      `the signature algorithm ${quote(algorithm)} is not supported for a key of type ${key.type}`,
    );
  // A security key signs its flags and its counter too.
  const data = key.application
    ? concatBytes([
        await digestOf("SHA-256", key.application),
        reader.bytes(5),
        await digestOf("SHA-256", message),
      ])
    : message;
  reader.end();
  try {
    return await verify(key.material, algorithm, signature, data);
  } catch (cause) {
    if (cause instanceof GitError) throw cause;
    if ((cause as Error).name === "NotSupportedError")
      throw new GitError("unsupported", `this runtime's WebCrypto does not support ${algorithm}`, { cause });
    throw new GitError("corrupt-object", "the key or the signature is malformed", { cause });
  }
}
