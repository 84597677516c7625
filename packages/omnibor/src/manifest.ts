import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import type { Gitoid, ObjectId } from "@packwire/oid";
import { artifactHex, asArtifactId } from "./identify.ts";

/** One thing that went into a build, with the id of the manifest of what went into that, if it has one. */
export interface ManifestInput {
  readonly artifact: Gitoid;
  readonly manifest?: Gitoid;
}

const HEADER = "gitoid:blob:sha256";

/** An input manifest: sorted, and with each artifact once. Ids may be given as URIs. */
export function encodeManifest(
  inputs: Iterable<{ artifact: Gitoid | string; manifest?: Gitoid | string }>,
): Uint8Array {
  const links = new Map<ObjectId, ObjectId | undefined>();
  for (const input of inputs) {
    const artifact = artifactHex(input.artifact);
    const manifest = input.manifest === undefined ? links.get(artifact) : artifactHex(input.manifest);
    if ((links.get(artifact) ?? manifest) !== manifest)
      throw new GitError("invalid-argument", `the input ${artifact} is given two manifests`);
    links.set(artifact, manifest);
  }
  const lines = Array.from(
    links,
    ([artifact, manifest]) => `${artifact}${manifest ? ` manifest ${manifest}` : ""}\n`,
  );
  return encodeText(`${HEADER}\n${lines.sort().join("")}`);
}

/** CRLF is taken for LF, since it leaves the manifest's id as it is. Nothing else is. */
export function decodeManifest(bytes: Uint8Array): ManifestInput[] {
  const [header = "", ...lines] = decodeText(bytes).split(/\r?\n/);
  const corrupt = (problem: string): GitError =>
    new GitError("corrupt-object", `the input manifest ${problem}`);
  if (header !== HEADER) throw corrupt(`starts with ${quote(header)}, not ${HEADER}`);
  if (lines.pop() !== "") throw corrupt("does not end with a line feed");
  return lines.map((line, index) => {
    const [, artifact, manifest] = /^([0-9a-f]{64})(?: manifest ([0-9a-f]{64}))?$/.exec(line) ?? [];
    if (!artifact) throw corrupt(`has ${quote(line)} on line ${index + 2}`);
    if (index > 0 && artifact <= lines[index - 1]!.slice(0, 64))
      throw corrupt(`is out of order, or repeats an input, on line ${index + 2}`);
    return {
      artifact: asArtifactId(artifact as ObjectId),
      ...(manifest && { manifest: asArtifactId(manifest as ObjectId) }),
    };
  });
}
