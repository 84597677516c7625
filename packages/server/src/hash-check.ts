import { GitError } from "@packwire/bytes";
import type { CapabilityList } from "@packwire/capabilities";
import type { HashAlgorithm } from "@packwire/oid";
import { hashOf } from "@packwire/protocol";

export function checkHash(requested: CapabilityList, hash: HashAlgorithm): void {
  if (requested.supports("object-format") && requested.get("object-format") === undefined)
    throw new GitError("protocol", "the capability object-format needs a value");
  if (hashOf(requested) !== hash) {
    throw new GitError("protocol", `mismatched object format: server ${hash}; client ${hashOf(requested)}`);
  }
}
