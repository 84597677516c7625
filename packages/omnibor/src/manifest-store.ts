import { GitError, isGitError, quote } from "@packwire/bytes";
import { type FileSystem, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import type { Gitoid } from "@packwire/oid";
import { artifactHex, artifactId, asArtifactId } from "./identify.ts";
import { decodeManifest, encodeManifest, type ManifestInput } from "./manifest.ts";

export interface ManifestNode {
  readonly id: Gitoid;
  readonly inputs: readonly ManifestInput[];
}

/** The manifests in a directory laid out as `OMNIBOR_DIR` is. */
export class ManifestStore {
  readonly #fs: FileSystem;
  readonly #directory: string;

  constructor(fs: FileSystem, directory: string) {
    this.#fs = fs;
    this.#directory = directory;
  }

  pathOf(id: Gitoid | string): string {
    const hex = artifactHex(id);
    return `${this.#directory}/manifests/gitoid_blob_sha256/${hex.slice(0, 2)}/${hex.slice(2)}`;
  }

  /** Stores the manifest of these inputs, and returns its id. Builds may do this side by side. */
  async write(inputs: Parameters<typeof encodeManifest>[0]): Promise<Gitoid> {
    const fs = this.#fs;
    const content = encodeManifest(inputs);
    const id = await artifactId(content);
    const path = this.pathOf(id);
    const temporary = `${path}.${crypto.randomUUID()}`;
    await makeDirectories(fs, parentPath(path));
    await writeNewFile(fs, temporary, content, { sync: true });
    await fs.rename(temporary, path).finally(() => ifExists(fs.unlink(temporary)));
    return id;
  }

  /** Fails with `not-found`, or with `corrupt-object` if the file does not have its id. */
  async read(id: Gitoid | string): Promise<ManifestInput[]> {
    const content = await this.#fs.readFile(this.pathOf(id));
    if ((await artifactId(content)).id !== artifactHex(id)) {
      throw new GitError("corrupt-object", `the manifest ${quote(this.pathOf(id))} does not match its id`);
    }
    return decodeManifest(content);
  }

  /** The dependency graph, breadth first and each manifest once. Without `onError`, one that cannot be read ends the walk. */
  async *walk(root: Gitoid | string, onError?: (error: GitError) => void): AsyncIterable<ManifestNode> {
    const pending = new Set([artifactHex(root)]);
    for (const id of pending) {
      const inputs = await this.read(id).catch((error) =>
        onError && isGitError(error) ? void onError(error) : Promise.reject(error),
      );
      for (const { manifest } of inputs ?? []) if (manifest) pending.add(manifest.id);
      if (inputs) yield { id: asArtifactId(id), inputs };
    }
  }

  /** What is wrong with a graph: each manifest that is missing or damaged. */
  async verify(root: Gitoid | string): Promise<GitError[]> {
    const problems: GitError[] = [];
    for await (const _ of this.walk(root, (error) => problems.push(error)));
    return problems;
  }
}
