import { equalBytes, GitError, isGitError, quote } from "@packwire/bytes";
import type { SignedPayload } from "@packwire/object";
import {
  type AllowedSigner,
  fitsPatterns,
  parseAllowedSigners,
  parseRevokedKeys,
} from "./allowed-signers.ts";
import { fingerprintOf, isSignedBy } from "./ssh-crypto.ts";
import { type Certificate, decodeSshKey, type SshKey } from "./ssh-key.ts";
import { decodeSshSignature, fitsPayload } from "./ssh-signature.ts";

export interface VerifySshOptions {
  /** The file's content, or its lines as `parseAllowedSigners` gives them. */
  readonly allowedSigners: string | Uint8Array | readonly AllowedSigner[];
  /** The content of a file of public keys, one to a line. Revoking an authority revokes all that it has certified. */
  readonly revokedKeys?: string | Uint8Array;
  /** Whose the key has to be, such as the committer's email. Default: anyone's who is listed. */
  readonly principal?: string;
  /** Default: `git`. */
  readonly namespace?: string;
  /** When the key has to be valid, in seconds since 1970. Default: the signature's `time`, or now. */
  readonly time?: number;
}

export interface SshVerdict {
  /** Only `good` passes. With `untrusted` and `revoked`, the key did make the signature. */
  readonly status: "good" | "untrusted" | "revoked" | "bad" | "unsupported";
  /** Why it does not pass, for people. */
  readonly reason?: string;
  /** Whom the key is allowed to sign as. None unless it is good. */
  readonly principals: readonly string[];
  /** Of the key, as `SHA256:…`, if it did make the signature. */
  readonly fingerprint?: string;
}

/** They restrict logins, and have no bearing on a signature. */
const LOGIN_OPTIONS = ["force-command", "source-address"];

async function checkCertificate({
  authority,
  signature,
  signed,
  criticalOptions,
}: Certificate): Promise<void> {
  if (!(await isSignedBy(authority, signature, signed)))
    throw new GitError("corrupt-object", "the certificate is not signed by its authority");
  const option = criticalOptions.find((name) => !LOGIN_OPTIONS.includes(name));
  if (option !== undefined)
    throw new GitError("unsupported", `the certificate's critical option ${quote(option)} is not supported`);
}

/** The key that made the signature. Fails with `corrupt-object` if none did, or with `unsupported`. */
async function findSigner({ signature, payload }: SignedPayload, namespace: string): Promise<SshKey> {
  const decoded = decodeSshSignature(signature);
  if (decoded.namespace !== namespace)
    throw new GitError(
      "corrupt-object",
      `the signature is for ${quote(decoded.namespace)}, not ${quote(namespace)}`,
    );
  if (!(await fitsPayload(decoded, payload)))
    throw new GitError("corrupt-object", "the signature does not fit what was signed");
  if (decoded.key.certificate) await checkCertificate(decoded.key.certificate);
  return decoded.key;
}

/** A revoked certificate stands for its key. One of a type that is not supported can have passed no check. */
function plainKeyOf(encoded: Uint8Array): Uint8Array {
  try {
    return decodeSshKey(encoded).blob;
  } catch (cause) {
    if (isGitError(cause, "unsupported")) return encoded;
    throw new GitError("invalid-config", "one of the revoked keys is malformed or cut short", { cause });
  }
}

/** Whom a line that lists the key lets it sign as, or as a string why it does not. */
function judge(
  line: AllowedSigner,
  certificate: Certificate | undefined,
  { principal, namespace, time }: { principal: string | undefined; namespace: string; time: number },
): string[] | string {
  if (line.namespaces && !fitsPatterns(line.namespaces, namespace))
    return `the key is not allowed for ${quote(namespace)}`;
  if (time < (line.validAfter ?? -Infinity)) return "the key was not yet valid";
  if (time > (line.validBefore ?? Infinity)) return "the key had expired";
  if (certificate && !certificate.isForUser) return "the certificate is for a host";
  if (certificate && time < certificate.validAfter) return "the certificate was not yet valid";
  if (certificate && time >= certificate.validBefore) return "the certificate had expired";
  const names = (principal === undefined ? (certificate ?? line).principals : [principal]).filter(
    (name) => fitsPatterns(line.principals, name) && (certificate?.principals.includes(name) ?? true),
  );
  return names.length > 0
    ? names
    : `the key is not allowed for ${principal === undefined ? "anyone" : quote(principal)}`;
}

/**
 * Checks an SSH signature as `git verify-commit` would, with no program. Whatever is wrong with the signature is in the
 * verdict. It fails only for what is wrong with the options, such as a line that it cannot understand.
 */
export async function verifySshSignature(
  signed: SignedPayload & { readonly time?: number },
  options: VerifySshOptions,
): Promise<SshVerdict> {
  const { allowedSigners: given, principal, namespace = "git" } = options;
  const time = options.time ?? (signed.time || Math.floor(Date.now() / 1000));
  if (!Number.isFinite(time)) throw new GitError("invalid-argument", `time cannot be ${time}`);
  const allowed =
    typeof given === "string" || given instanceof Uint8Array ? parseAllowedSigners(given) : given;
  const revoked = parseRevokedKeys(options.revokedKeys ?? "").map(plainKeyOf);
  let key: SshKey;
  try {
    key = await findSigner(signed, namespace);
  } catch (error) {
    if (!isGitError(error)) throw error;
    return {
      status: error.code === "unsupported" ? "unsupported" : "bad",
      reason: error.message,
      principals: [],
    };
  }

  const { blob, certificate } = key;
  const authority = certificate?.authority.blob;
  const fingerprint = await fingerprintOf(key);
  if (revoked.some((other) => equalBytes(other, blob) || (authority && equalBytes(other, authority))))
    return { status: "revoked", reason: "the key is revoked", principals: [], fingerprint };
  const answers = allowed
    .filter((line) =>
      line.certAuthority
        ? authority && equalBytes(line.key, authority)
        : equalBytes(line.key, certificate?.blob ?? blob),
    )
    .map((line) => judge(line, line.certAuthority ? certificate : undefined, { principal, namespace, time }));
  const principals = [...new Set(answers.filter((answer) => typeof answer !== "string").flat())];
  if (principals.length > 0) return { status: "good", principals, fingerprint };
  const reason =
    answers.find((answer) => typeof answer === "string") ?? "the key is not among the allowed signers";
  return { status: "untrusted", reason, principals, fingerprint };
}
