import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { decodeText, encodeText, quote } from "@packwire/bytes";
import type { HttpTransportOptions } from "../options.ts";
import {
  type Cookie,
  decodeCookieLine,
  decodeSetCookie,
  encodeCookieLine,
  goesTo,
  hasExpired,
} from "./cookie.ts";
import { readTextFile } from "./text-file.ts";

/** How many a server may add. */
const MOST_COOKIES = 1000;

const keyOf = ({ domain, path, name }: Cookie): string => [domain, path.replace(/\/$/, ""), name].join("\t");

function readCookies(file: string, onBadLine?: (number: number) => void): Map<string, Cookie> {
  const cookies = new Map<string, Cookie>();
  for (const [index, line] of (readTextFile(file, "http.cookieFile") ?? "").split("\n").entries()) {
    const cookie = decodeCookieLine(line.trimStart());
    if (cookie) cookies.set(keyOf(cookie), cookie);
    // A saved answer has other headers too.
    else if (!/^\s*(?:#(?!HttpOnly_)|$|HTTP\/|(?!set-cookie)[\w-]+: )/i.test(line)) onBadLine?.(index + 1);
  }
  return cookies;
}

/** Reads the file anew, since another program may have added to it, and replaces it whole. */
function saveCookies(file: string, changes: readonly Cookie[]): void {
  const cookies = readCookies(file);
  for (const cookie of changes) cookies.set(keyOf(cookie), cookie);
  const lines = [...cookies.values()].filter((cookie) => !hasExpired(cookie)).map(encodeCookieLine);
  const target = existsSync(file) ? realpathSync(file) : file;
  // The null device is a way to ask for no file.
  if (statSync(target, { throwIfNoEntry: false })?.isFile() === false) return;
  const draft = `${target}.${crypto.randomUUID()}.tmp`;
  try {
    writeFileSync(draft, encodeText(["# Netscape HTTP Cookie File", "", ...lines, ""].join("\n")), {
      mode: 0o600,
    });
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** The cookies in a file, if there is one, and those that servers go on to set. An empty name means no file. */
export function cookieJar(
  file: string,
  { save, onStderr }: { save?: boolean; onStderr?: (text: string) => void },
): HttpTransportOptions["cookies"] {
  const cookies = readCookies(file, (number) =>
    onStderr?.(
      `warning: line ${number} of ${quote(file)} is passed over: a cookie needs seven fields with tabs between them, or Set-Cookie with a Domain\n`,
    ),
  );
  const most = cookies.size + MOST_COOKIES;
  return {
    get: (url) =>
      [...cookies.values()]
        .filter((cookie) => goesTo(cookie, url))
        .sort((a, b) => b.path.length - a.path.length)
        .map(({ name, value }) => `${name}=${value}`)
        .join("; "),
    set(url, header) {
      const changes: Cookie[] = [];
      // Several headers come joined by a comma and a space, which a date has too.
      for (const one of decodeText(Buffer.from(header, "latin1")).split(/, (?=[^\s;,=]+=)/)) {
        const cookie = decodeSetCookie(one, url);
        if (!cookie || (cookies.size >= most && !cookies.has(keyOf(cookie)))) continue;
        cookies.set(keyOf(cookie), cookie);
        changes.push(cookie);
      }
      try {
        if (save && file !== "" && file !== "-" && changes.length > 0) saveCookies(file, changes);
      } catch (error) {
        onStderr?.(
          `warning: cannot save cookies in ${quote(file)}: ${(error as NodeJS.ErrnoException).code}\n`,
        );
      }
    },
  };
}
