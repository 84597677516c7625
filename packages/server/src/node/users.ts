// A users file has a line `<name>:$scrypt$ln=<log2 N>,r=<r>,p=<p>$<salt>$<hash>` for each user, with both in
// base64. Each line names its own method and cost, so a later one can be added beside it.

import { createHmac, randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { encodeText, GitError, quote } from "@packwire/bytes";
import { decodeTypedText, typedLines } from "@packwire/protocol/internal";

const ENTRY =
  /^([^:]+?)(?<!\s)\s*:\s*\$scrypt\$ln=(1\d|[1-9]),r=([1-8]),p=([1-9])\$([\w+/]{11,})\$([\w+/]{22,})$/;
const COST = { ln: 15, r: 8, p: 3 };

interface Entry {
  readonly cost: typeof COST;
  readonly salt: Buffer;
  readonly hash: Buffer;
}

function parseUsers(file: Uint8Array): Map<string, Entry> {
  const users = new Map<string, Entry>();
  for (const [number, line] of typedLines(file)) {
    const [, name, ln, r, p, salt = "", hash = ""] = ENTRY.exec(line) ?? [];
    // The line is not shown: it may be a password that someone typed in.
    if (!name)
      throw new GitError(
        "invalid-config",
        `line ${number} of the users file is not a name and a password hash`,
      );
    if (users.has(name.normalize()))
      throw new GitError("invalid-config", `line ${number} of the users file repeats ${quote(name)}`);
    users.set(name.normalize(), {
      cost: { ln: Number(ln), r: Number(r), p: Number(p) },
      salt: Buffer.from(salt, "base64"),
      hash: Buffer.from(hash, "base64"),
    });
  }
  return users;
}

function derive(password: string, { cost: { ln, r, p }, salt, hash }: Entry): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(
      encodeText(password.normalize()),
      salt,
      hash.length,
      { N: 2 ** ln, r, p, maxmem: 2 ** 30 },
      (error, key) => (error ? reject(error) : resolve(key)),
    ),
  );
}

const newEntry = (): Entry => ({ cost: COST, salt: randomBytes(16), hash: randomBytes(32) });

/** A users file with one user added, or their password changed. Its other lines stay. */
export async function withUser(file: Uint8Array, name: string, password: string): Promise<Uint8Array> {
  if (!/^[^\s:#\p{C}](?:[^:\p{C}]*[^\s:\p{C}])?$/u.test(name))
    throw new GitError("invalid-argument", `${quote(name)} is not a valid user name`);
  if (password === "") throw new GitError("invalid-argument", "the password is empty");
  parseUsers(file);
  const entry = newEntry();
  const [salt, hash] = [entry.salt, await derive(password, entry)].map((bytes) =>
    bytes.toString("base64").replace(/=+$/, ""),
  );
  const line = `${name}:$scrypt$ln=${COST.ln},r=${COST.r},p=${COST.p}$${salt}$${hash}`;
  const lines = decodeTypedText(file).split("\n");
  if (lines.at(-1) === "") lines.pop();
  const index = lines.findIndex((other) => other.split(":", 1)[0]!.trim().normalize() === name.normalize());
  lines[index < 0 ? lines.length : index] = line;
  return encodeText(`${lines.join("\n")}\n`);
}

/** The names in a users file, in Unicode's composed form. */
export function listUsers(file: Uint8Array): string[] {
  return [...parseUsers(file).keys()];
}

/** Reads a users file, and returns a test of a login against it. It limits no guessing: see `throttleLogins`. */
export function createPasswordChecker(
  file: Uint8Array,
): (name: string, password: string) => Promise<boolean> {
  const users = parseUsers(file);
  // A hash is slow on purpose and a fetch is several requests, so good logins are remembered under a secret key.
  const secret = randomBytes(32);
  const accepted = new Map<Entry, Buffer>();
  const nobody = newEntry();
  let last: Promise<unknown> = Promise.resolve();
  return async (name, password) => {
    const entry = users.get(name.normalize()) ?? nobody;
    const mark = createHmac("sha256", secret).update(encodeText(password)).digest();
    const isKnown = (): boolean => accepted.has(entry) && timingSafeEqual(accepted.get(entry)!, mark);
    if (isKnown()) return true;
    // One at a time, or guesses would take all of the threads that syncing files needs.
    const check = last.then(
      async () => isKnown() || timingSafeEqual(await derive(password, entry), entry.hash),
    );
    last = check.catch(() => {});
    if (await check) accepted.set(entry, mark);
    return check;
  };
}
