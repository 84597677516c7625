/** SSH's encoding of keys and messages (RFC 4251): each field follows its length in four bytes. */

export function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function encodeFields(...fields: (string | Uint8Array)[]): Buffer {
  return Buffer.concat(fields.flatMap((field) => [uint32(Buffer.byteLength(field)), Buffer.from(field)]));
}

/** As many fields as are whole. */
export function decodeFields(bytes: Buffer): Buffer[] {
  const fields: Buffer[] = [];
  for (let at = 0; at + 4 <= bytes.length; ) {
    const end = at + 4 + bytes.readUInt32BE(at);
    if (end > bytes.length) break;
    fields.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return fields;
}

/** A public key starts with its type, such as `ssh-ed25519`. */
export const typeOfKey = (key: Buffer): string => decodeFields(key)[0]?.toString("latin1") ?? "";

/** Whether a public key is RSA, and shorter than `RequiredRSASize`. */
export function isTooShort(key: Buffer, least = "1024"): boolean {
  if (typeOfKey(key) !== "ssh-rsa") return false;
  return BigInt(`0x0${decodeFields(key)[2]?.toString("hex") ?? ""}`).toString(2).length < Number(least);
}
