import { resolve } from "node:path";
import { GitError, quote } from "@packwire/bytes";
import { withSlashes } from "@packwire/fs/internal";
import { percentDecode, redactUrl } from "@packwire/protocol";

/** What follows `packwire::`. */
export interface Address {
  /** As `openHost` takes it. */
  readonly location: string;
  readonly name: string;
  /** The name as it was written. A directory can hold both `<name>` and `<name>.git`. */
  readonly path: string;
}

const URL_FORM = /^([a-z][a-z\d+.-]+:\/\/[^/?]*)([^?]*)(.*)$/is;
const FILE_FORM = /^(module:|sqlite:(?!:memory:)|(?![a-z][a-z\d+.-]+:))(.*)$/is;

function invalid(address: string, problem: string): GitError {
  // A password that is not percent-encoded can spill out of its place, so nothing before the last @ is shown.
  const shown = redactUrl(`packwire::${address}`).replace(/:\/\/.*@/s, "://");
  return new GitError("invalid-url", `invalid URL ${quote(shown)}: ${problem}`);
}

/** The name is the last segment, or all that follows `//`. A relative file or directory starts at `directory`. */
export function splitAddress(address: string, directory?: string): Address {
  const [, origin = "", body = address, query = ""] = URL_FORM.exec(address) ?? [];
  if (/:\/\/[^@]*:[^@]*$/.test(origin) && (/:\d+$/.test(origin) ? body : body + query).includes("@"))
    throw invalid(address, "a / or ? in a password has to be percent-encoded");

  const trimmed = (origin ? body : withSlashes(body)).replace(/(?:\/\.git)?\/*$/, "");
  const double = trimmed.lastIndexOf("//");
  const cut = double >= (origin ? 0 : 1) ? double : trimmed.lastIndexOf("/");
  if (cut < 0) throw invalid(address, "it has to be packwire::<location>/<name>");

  const written = trimmed.slice(cut).replace(/^\/+/, "");
  const path = origin ? percentDecode(written) : written;
  const name = path.replace(/(?:\.git)+$/i, "");
  if (/(?:^|\/)(?:\.{0,2}|\.git)(?:\/|$)|[\\:\0-\x1f\x7f]/i.test(name))
    throw invalid(address, "it does not end in a valid repository name");
  const location = origin + trimmed.slice(0, cut) + query || "/";
  const [, kind, file] = (origin ? null : FILE_FORM.exec(location)) ?? [];
  return { location: directory && file ? kind + resolve(directory, file) : location, name, path };
}
