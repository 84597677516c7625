import { encodeText, equalBytes } from "@packwire/bytes";
import { digest, idFromBytes } from "@packwire/oid";
import { certificatePayload, type PushRequest } from "@packwire/protocol";
import type { Call } from "../call.ts";
import type { ReceivedCertificate } from "../options.ts";

async function nonceFor({ context }: Call, seed: string, time: number): Promise<string> {
  const secret = digest(encodeText(seed), "sha256") as Uint8Array<ArrayBuffer>;
  const key = await crypto.subtle.importKey("raw", secret, { name: "HMAC", hash: "SHA-256" }, false, [
    "sign",
  ]);
  const signature = await crypto.subtle.sign(
    "HMAC",
    key,
    encodeText(`${context.name}:${time}`) as Uint8Array<ArrayBuffer>,
  );
  return `${time}-${idFromBytes(new Uint8Array(signature))}`;
}

const now = (): number => Math.floor(Date.now() / 1000);

/** A nonce carries its time and is signed, so a stateless server can know it again. */
export async function issueNonce(call: Call): Promise<string | undefined> {
  const { nonceSeed } = call.settings;
  return nonceSeed === undefined ? undefined : nonceFor(call, nonceSeed, now());
}

async function judgeNonce(
  call: Call,
  nonce: string | undefined,
  issued: string | undefined,
): Promise<ReceivedCertificate["nonceStatus"]> {
  const { nonceSeed, nonceLifetime } = call.settings;
  if (nonce === undefined) return "missing";
  if (nonceSeed === undefined) return "unsolicited";
  if (issued !== undefined) return nonce === issued ? "ok" : "bad";
  const time = Number.parseInt(nonce, 10);
  // Comparing hashes keeps the time taken from saying how much of a guess was right.
  const [given, expected] = [nonce, await nonceFor(call, nonceSeed, time)].map((text) =>
    digest(encodeText(text), "sha256"),
  );
  if (!equalBytes(given!, expected!)) return "bad";
  return Math.abs(now() - time) <= nonceLifetime ? "ok" : "stale";
}

/** `issued` is the nonce that this same connection was given, which alone is good on it, however long ago that was. */
export async function inspectCertificate(
  call: Call,
  { certificate }: PushRequest,
  issued: string | undefined,
): Promise<ReceivedCertificate | undefined> {
  return (
    certificate && {
      ...certificate,
      payload: certificatePayload(certificate),
      nonceStatus: await judgeNonce(call, certificate.nonce, issued),
    }
  );
}
