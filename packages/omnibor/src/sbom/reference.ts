import { encodeText, isGitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { parseRemoteUrl, type RemoteUrl } from "@packwire/protocol";
import type { PackageReference } from "./inventory.ts";

/** The hosts that have a purl type of their own. */
const PURL_TYPES = new Map([
  ["github.com", "github"],
  ["ssh.github.com", "github"],
  ["bitbucket.org", "bitbucket"],
]);

/** As a purl has it: the colon is left alone. */
function percentEncode(text: string): string {
  return text.replace(/[^\w.~:-]+/g, (run) =>
    Array.from(encodeText(run), (byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`).join(""),
  );
}

const encodePath = (parts: readonly string[]): string => parts.map(percentEncode).join("/");

/** Undefined if it means nothing elsewhere, or if part of it may be a credential. */
function publicParts(given: string): (RemoteUrl & { parts: string[] }) | undefined {
  let url: RemoteUrl;
  try {
    url = parseRemoteUrl(given);
  } catch (error) {
    if (isGitError(error, "invalid-url")) return undefined;
    throw error;
  }
  const { scheme, host } = url;
  const path = scheme === "file" ? url.path.replaceAll("\\", "/") : url.path.replace(/[?#].*/s, "");
  // A password with a slash in it spills into the path.
  const isShown =
    scheme === "file" ? /^(?:[a-z]:)?\//i.test(path) : /^[\w.:-]+$/.test(host) && !url.path.includes("@");
  return isShown && !scheme.endsWith("::") ? { ...url, parts: path.split("/").filter(Boolean) } : undefined;
}

/** `fallbackName` is for a repository whose URL is unknown, or cannot be shown. */
export function referenceTo(
  repository: string | undefined,
  commit: ObjectId,
  directory: string,
  fallbackName: string,
): PackageReference {
  const subpath = directory && `#${encodePath(directory.split("/"))}`;
  const found = repository ? publicParts(repository) : undefined;
  const name = found?.parts.findLast((part) => part !== ".git")?.replace(/\.git$/, "") ?? fallbackName;
  const generic = `pkg:generic/${percentEncode(name)}@${commit}`;
  if (!found) return { name, commit, purl: generic + subpath };

  const { scheme, host, port, parts } = found;
  const url = `${scheme}://${host.includes(":") ? `[${host}]` : host}${port ? `:${port}` : ""}/${encodePath(parts)}`;
  const location = `${scheme === "git" ? "" : "git+"}${url}@${commit}`;
  const type = parts.length === 2 && PURL_TYPES.get(host.toLowerCase().replace(/^www\./, ""));
  const purl = type
    ? `pkg:${type}/${encodePath([parts[0]!.toLowerCase(), name.toLowerCase()])}@${commit}`
    : `${generic}?vcs_url=${percentEncode(location)}`;
  return { name, commit, purl: purl + subpath, url, location: location + subpath };
}
