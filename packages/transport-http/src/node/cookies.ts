import { existsSync, readFileSync } from "node:fs";
import { fileError } from "@packwire/bytes/node";
import type { HttpTransportOptions } from "../options.ts";

interface Cookie {
  /** `name=value`. */
  readonly pair: string;
  readonly domain: string;
  readonly subdomains: boolean;
  readonly path: string;
  readonly secure: boolean;
  /** In milliseconds since 1970. */
  readonly expires: number;
}

/** A line of curl's cookie file. */
function parseLine(line: string): Cookie | undefined {
  if (/^set-cookie:/i.test(line)) return parseHeader(line.slice("set-cookie:".length), undefined);
  const [domain = "", subdomains, path = "/", secure, expires, name, value = ""] = line
    .replace(/^#HttpOnly_/, "")
    .split("\t");
  if (domain.startsWith("#") || !name) return undefined;
  return {
    pair: `${name}=${value}`,
    domain: domain.replace(/^\./, "").toLowerCase(),
    subdomains: subdomains === "TRUE",
    path,
    secure: secure === "TRUE",
    expires: Number(expires) * 1000 || Infinity,
  };
}

/** A `Set-Cookie` header. Whatever `Domain` a server names, its cookie goes back only to the host that set it. */
function parseHeader(header: string, from: URL | undefined): Cookie | undefined {
  const [pair = "", ...rest] = header.split(";").map((part) => part.trim());
  const attribute = (name: string): string | undefined =>
    rest.find((part) => part.toLowerCase().split("=", 1)[0] === name)?.slice(name.length + 1);
  const domain = from?.hostname ?? attribute("domain")?.replace(/^\./, "").toLowerCase();
  if (!domain || !pair.includes("=")) return undefined;
  const age = attribute("max-age");
  return {
    pair,
    domain,
    subdomains: !from,
    path: attribute("path") || from?.pathname.replace(/\/[^/]*$/, "") || "/",
    secure: attribute("secure") !== undefined,
    expires: age ? Date.now() + Number(age) * 1000 : Date.parse(attribute("expires") ?? "") || Infinity,
  };
}

function fits(
  { domain, subdomains, path, secure, expires }: Cookie,
  { hostname, pathname, protocol }: URL,
): boolean {
  return (
    (hostname === domain || (subdomains && hostname.endsWith(`.${domain}`))) &&
    `${pathname}/`.startsWith(path.replace(/\/?$/, "/")) &&
    (!secure || protocol === "https:") &&
    expires > Date.now()
  );
}

const MOST_COOKIES = 1000;

/** The cookies in a file, if there is one, and those that servers go on to set. The file is never written. */
export function cookieJar(file: string): HttpTransportOptions["cookies"] {
  const cookies = new Map<string, Cookie>();
  const add = (cookie: Cookie | undefined): void =>
    cookie && void cookies.set([cookie.domain, cookie.path, cookie.pair.split("=", 1)].join(";"), cookie);
  try {
    if (existsSync(file)) for (const line of readFileSync(file, "utf8").split(/\r?\n/)) add(parseLine(line));
  } catch (cause) {
    throw fileError(cause, "read http.cookieFile", file);
  }
  const most = cookies.size + MOST_COOKIES;
  return {
    get: (url) =>
      [...cookies.values()]
        .filter((cookie) => fits(cookie, url))
        .sort((a, b) => b.path.length - a.path.length)
        .map(({ pair }) => pair)
        .join("; "),
    set(url, header) {
      // Several headers come joined by commas, which a date has too.
      for (const one of header.split(/,(?=\s*[^\s;,=]+=)/))
        if (cookies.size < most) add(parseHeader(one, url));
    },
  };
}
