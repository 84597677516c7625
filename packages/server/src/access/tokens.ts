// A token is `packwire1_` and then its sealed claims, in the base64 that is safe in a URL. The digit is the version.

import { encodeText, GitError, quote } from "@packwire/bytes";
import type { Login } from "@packwire/protocol";
import { openToken, sealToken, typedLines } from "@packwire/protocol/internal";
import { compilePattern, repositoryPattern } from "./patterns.ts";

/** What a token says. */
export interface TokenClaims {
  /** For revoking it. It is no secret. */
  readonly id: string;
  readonly user: string;
  /** Names, in which `*` is anything. */
  readonly repositories: readonly string[];
  /** `write` includes reading. */
  readonly access: "read" | "write";
  /** In milliseconds since 1970. */
  readonly expires: number;
}

export const TOKEN_ID: RegExp = /^[0-9a-f]{16}$/;
const PREFIX = "packwire1_";
const CANONICAL = /^(?:[\w-]{4})*(?:[\w-][AQgw]|[\w-]{2}[AEIMQUYcgkosw048])?$/;
const PURPOSE = "access token 1";
const SHORTEST_SECRET = 32;
/** In bytes. A token has to fit in a header, after base64 twice. */
const LONGEST_CLAIMS = 2048;

const invalid = (message: string): GitError => new GitError("invalid-argument", message);

/** Makes a token. Nothing is stored: any server that has the secret takes it. */
export async function createToken(claims: Omit<TokenClaims, "id">, secret: string): Promise<string> {
  const { user, access, expires } = claims;
  if (!(secret?.length >= SHORTEST_SECRET))
    throw invalid(`a token's secret needs ${SHORTEST_SECRET} characters`);
  if (typeof user !== "string" || !/^\P{C}+$/u.test(user)) throw invalid("a token needs a user's name");
  if (access !== "read" && access !== "write") throw invalid(`${quote(String(access))} is not read or write`);
  if (typeof expires !== "number" || !(new Date(expires).getTime() > Date.now()))
    throw invalid("a token needs a time to expire, in milliseconds since 1970, that is yet to come");
  if (!Array.isArray(claims.repositories) || claims.repositories.length === 0)
    throw invalid("a token needs a list of repositories");
  const id = crypto.randomUUID().replaceAll("-", "").slice(-16);
  const repositories = claims.repositories.map(repositoryPattern);
  if (encodeText(user + repositories.join()).length > LONGEST_CLAIMS)
    throw invalid("the token would be too long");
  const sealed = await sealToken({ id, user, repositories, access, expires }, PURPOSE, secret);
  return PREFIX + sealed.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** What a token says, even one that has expired or been revoked. Undefined unless one of the secrets made it. */
export async function readToken(token: string, secrets: readonly string[]): Promise<TokenClaims | undefined> {
  // Base64 can be spelled in many ways. A token has one, so that a list of leaked tokens can be trusted.
  if (!token.startsWith(PREFIX) || !CANONICAL.test(token.slice(PREFIX.length))) return undefined;
  const sealed = token.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  // A secret that was never set must not be one that anybody can guess.
  for (const secret of secrets.filter((secret) => secret?.length >= SHORTEST_SECRET)) {
    const claims = await openToken<TokenClaims>(sealed, PURPOSE, secret);
    if (claims) return claims;
  }
  return undefined;
}

/** Reads a file with a secret on each line. The first is for new tokens, and the others are on their way out. */
export function parseTokenSecrets(file: Uint8Array): string[] {
  const lines = typedLines(file);
  const [short] = lines.find(([, line]) => line.length < SHORTEST_SECRET) ?? [];
  if (short)
    throw new GitError(
      "invalid-config",
      `line ${short} of the token secrets has under ${SHORTEST_SECRET} characters`,
    );
  return lines.map(([, line]) => line);
}

/** The token in a login: a bearer token, a password, or as some tools send it, a user's name. */
export function tokenIn(login: Login | undefined): string | undefined {
  if (login?.type === "token") return login.token;
  if (login?.type !== "password") return undefined;
  return [login.password, login.username].find((text) => /^packwire\d+_[\w-]{40,}$/.test(text));
}

export function tokenCovers(claims: TokenClaims, name: string, access: "read" | "write"): boolean {
  return (
    (access === "read" || claims.access === "write") &&
    claims.repositories.some((pattern) => compilePattern(pattern)(name))
  );
}
