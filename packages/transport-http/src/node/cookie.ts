import { isIP } from "node:net";

export interface Cookie {
  readonly name: string;
  readonly value: string;
  readonly domain: string;
  readonly subdomains: boolean;
  readonly path: string;
  readonly secure: boolean;
  readonly httpOnly: boolean;
  /** In seconds since 1970, or 0 for one that lasts the session. */
  readonly expires: number;
}

const HTTP_ONLY = "#HttpOnly_";

const now = (): number => Math.floor(Date.now() / 1000);
const plainDomain = (text: string): string => text.replace(/^\./, "").toLowerCase();
const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, "");
const isBelow = (host: string, domain: string): boolean => !isIP(host) && host.endsWith(`.${domain}`);

/** Nobody can listen in on this machine's own address. */
const isPrivate = (url: URL): boolean =>
  url.protocol === "https:" || ["localhost", "127.0.0.1", "::1"].includes(hostOf(url));

export const hasExpired = ({ expires }: Cookie): boolean => expires !== 0 && expires <= now();

/** A line of a cookie file: Netscape's seven fields, or a `Set-Cookie` header that names its domain. */
export function decodeCookieLine(line: string): Cookie | undefined {
  if (/^set-cookie:/i.test(line)) return decodeSetCookie(line.slice("set-cookie:".length), undefined);
  const httpOnly = line.startsWith(HTTP_ONLY);
  const [domain = "", subdomains = "", path = "/", secure = "", expires = "", name, value = "", ...more] =
    line.slice(httpOnly ? HTTP_ONLY.length : 0).split("\t");
  if (domain.startsWith("#") || !name || !/^\d+$/.test(expires) || more.some(Boolean)) return undefined;
  return {
    name,
    value,
    domain: plainDomain(domain),
    subdomains: /^true$/i.test(subdomains),
    path,
    secure: /^true$/i.test(secure),
    httpOnly,
    expires: Number(expires),
  };
}

export function encodeCookieLine(cookie: Cookie): string {
  const { name, value, domain, subdomains, path, secure, httpOnly, expires } = cookie;
  const flag = (isSet: boolean): string => (isSet ? "TRUE" : "FALSE");
  const host = `${httpOnly ? HTTP_ONLY : ""}${subdomains ? "." : ""}${domain}`;
  return [host, flag(subdomains), path, flag(secure), BigInt(expires), name, value].join("\t");
}

/** Browsers and curl keep no cookie for longer than 400 days. */
function expiryOf(maxAge = "", date = ""): number {
  const time = /^-?\d+$/.test(maxAge) ? now() + Number(maxAge) : Math.floor(Date.parse(date) / 1000);
  return Number.isNaN(time) ? 0 : Math.max(Math.min(time, now() + 400 * 86_400), 1);
}

/** Undefined if it is no cookie, or one that the server at `from` has no right to set. */
export function decodeSetCookie(header: string, from: URL | undefined): Cookie | undefined {
  const [[name = "", value] = [], ...attributes] = header
    .split(";")
    .map((part) => part.split(/=(.*)/s, 2).map((half) => half.trim()));
  const attribute = (wanted: string): string | undefined => {
    const found = attributes.findLast(([key]) => key!.toLowerCase() === wanted);
    return found && (found[1] ?? "");
  };
  const named = plainDomain(attribute("domain") ?? "");
  const host = from ? hostOf(from) : named;
  const secure = attribute("secure") !== undefined;
  const given = attribute("path")?.replace(/^"|"$/g, "");
  const path = given?.startsWith("/") ? given : from?.pathname.replace(/\/[^/]*$/, "") || "/";
  if (!host || !name || value === undefined || /[\0-\x1f\x7f]/.test(name + value + path)) return undefined;
  if (named && named !== host && !(named.includes(".") && isBelow(host, named))) return undefined;
  if (secure && from && !isPrivate(from)) return undefined;
  return {
    name,
    value,
    domain: named || host,
    subdomains: named !== "" && !isIP(host),
    path,
    secure,
    httpOnly: attribute("httponly") !== undefined,
    expires: expiryOf(attribute("max-age"), attribute("expires")),
  };
}

export function goesTo(cookie: Cookie, url: URL): boolean {
  const { domain, subdomains, path, secure } = cookie;
  return (
    (hostOf(url) === domain || (subdomains && isBelow(hostOf(url), domain))) &&
    `${url.pathname}/`.startsWith(path.replace(/\/?$/, "/")) &&
    (!secure || isPrivate(url)) &&
    !hasExpired(cookie)
  );
}
