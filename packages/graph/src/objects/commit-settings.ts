import { decodeText, encodeText } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { refuseSettings, WORK_TREE_REFUSALS } from "@packwire/config/internal";
import type { Commit, Identity } from "@packwire/object";
import { sameEncoding } from "@packwire/object/internal";
import type { Signer } from "./typed-writes.ts";

/** The signer to use, if any. Where the settings ask for a signature, only false goes without one. */
export function chooseSigner(
  config: Config,
  operation: "unsigned commit" | "unsigned tag",
  sign: Signer | false | undefined,
): Signer | undefined {
  if (sign === undefined) refuseSettings(WORK_TREE_REFUSALS, operation, { config });
  return sign || undefined;
}

const STRAY_BYTES = /\p{Surrogate}/gu;

/** Text that is given as characters is UTF-8, whatever `i18n.commitEncoding` says of text that is given as bytes. */
function usualEncoding({ author, committer, message }: Commit, config: Config): string {
  const text = author.name + committer.name + message;
  const isCharacters = /\P{ASCII}/u.test(text) && text.search(STRAY_BYTES) < 0;
  return (!isCharacters && config.get("i18n.commitEncoding")) || "UTF-8";
}

/** The commit, with a header that names its encoding. In UTF-8, git takes a byte that does not fit for Latin-1. */
export function withEncoding(commit: Commit, config: Config, given?: string): Commit {
  const encoding = given ?? usualEncoding(commit, config);
  if (!sameEncoding(encoding, "UTF-8"))
    return { ...commit, headers: [{ name: "encoding", value: encoding }, ...(commit.headers ?? [])] };
  return mapCommitText(commit, (text) =>
    decodeText(encodeText(text)).replace(STRAY_BYTES, (byte) =>
      String.fromCharCode(byte.charCodeAt(0) & 0xff),
    ),
  );
}

/** Converts the parts of a commit that its encoding applies to. */
export function mapCommitText(commit: Commit, convert: (text: string) => string): Commit {
  const person = ({ name, email, time, zone }: Identity): Identity => ({
    name: convert(name),
    email: convert(email),
    time,
    zone,
  });
  const { author, committer, message } = commit;
  return { ...commit, author: person(author), committer: person(committer), message: convert(message) };
}
