// The id of what an operand names: a file, a pipe, a directory, a place in an archive, or a repository.

import { GitError, isGitError, quote, type RandomAccessSource } from "@packwire/bytes";
import { type Content, type Gitoid, gitoid, type HashAlgorithm, type ObjectType } from "@packwire/oid";
import type { Swhid } from "@packwire/oid/swhid";
import { archiveId, artifactId, directoryId, snapshotOf } from "@packwire/omnibor";
import type { Context } from "../../context.ts";
import { standardInput } from "../../terminal/input.ts";
import { type Archives, type Member, pathOf, streamPipe } from "./archives.ts";

export interface Method {
  readonly type: ObjectType | undefined;
  readonly hash: HashAlgorithm;
  readonly omnibor?: boolean;
  readonly swhid?: boolean;
  readonly sha1cd?: boolean;
  /** Only so many bytes are hashed. */
  readonly first?: number;
}

export const wantsTree = ({ type, swhid, first }: Method): boolean =>
  type === "tree" || Boolean(swhid && !type && first === undefined);

const isDirectory = (path: string): GitError =>
  new GitError("invalid-argument", `${quote(path)} is a directory: use -r for its files, or --type tree`);

async function compute(
  content: Content,
  { type, hash, omnibor, sha1cd, first }: Method,
  signal: AbortSignal,
  size?: number,
): Promise<Gitoid> {
  if (omnibor) return artifactId(content, { signal });
  const ownSha1 = sha1cd ? (await import("@packwire/sha1dc")).createSha1dc : undefined;
  return gitoid(content, {
    type,
    hash: ownSha1 ?? hash,
    size: first ?? size,
    truncate: first !== undefined,
    signal,
  });
}

export function idsInside(
  member: Member,
  method: Method,
  archives: Archives,
): Promise<ReadonlyMap<string, Gitoid>> {
  return archives.ids(member, JSON.stringify(method), ({ content, size }) =>
    compute(content, method, archives.context.signal, size),
  );
}

export async function identifyMember(member: Member, method: Method, archives: Archives): Promise<Gitoid> {
  const file = member.path && method.type !== "tree" && (await idsInside(member, method, archives)).get("");
  if (file) return file;
  if (!wantsTree(method)) throw isDirectory(pathOf(member, ""));
  const [input, options] = await archives.open(member);
  return archiveId(input, { ...options, hash: method.hash, keepEmpty: method.swhid });
}

export async function identify(archives: Archives, path: string, method: Method): Promise<Gitoid> {
  const { fs, signal } = archives.context;
  if (path === "-") return compute(standardInput(signal), method, signal);
  let file: RandomAccessSource;
  try {
    file = await fs.open(path, "read");
  } catch (error) {
    const member = await archives.locate(path);
    if (member) return identifyMember(member, method, archives);
    const kind = (await fs.stat(path))?.kind;
    if (kind === "other") return compute(await streamPipe(path), method, signal);
    if (kind !== "directory") throw error;
    if (wantsTree(method))
      return directoryId(fs, path, { hash: method.hash, keepEmpty: method.swhid, signal });
    throw isDirectory(path);
  }
  try {
    if (file.size < (method.first ?? 0))
      throw new GitError(
        "invalid-argument",
        `${quote(path)} has only ${file.size} bytes, fewer than --first-bytes`,
      );
    // No tree object looks like an archive, so a file that is one is meant as its directory.
    const tree =
      method.type === "tree" &&
      (await identifyMember({ archive: path, path: "" }, method, archives).catch((error) =>
        isGitError(error, "wrong-type") ? undefined : Promise.reject(error),
      ));
    return tree || (await compute(file, method, signal));
  } finally {
    await file.close();
  }
}

export async function identifyRepository({ fs, env }: Context, path: string): Promise<Swhid> {
  const { findRepository, openStore } = await import("@packwire/store");
  const store = await openStore(
    fs,
    (await findRepository(fs, path, { env, uid: process.geteuid?.() })) ?? path,
    { env },
  );
  return snapshotOf(store).finally(() => store.close());
}
