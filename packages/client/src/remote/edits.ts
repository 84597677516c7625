import { GitError, quote } from "@packwire/bytes";
import { Config, type ConfigFile } from "@packwire/config";
import { zeroId } from "@packwire/oid";
import type { ListedRef } from "@packwire/protocol";
import { formatRefspec, mapRef, parseRefspec, type ReflogEntry } from "@packwire/refs";
import { currentIdentity, type IdentityOptions, type Ref, type RefUpdate, type Store } from "@packwire/store";
import { findStale } from "../fetch/selection.ts";
import { usableRefs } from "./head.ts";
import { checkRemoteName, type Remote, readRemote } from "./remote.ts";

export interface AddRemoteOptions {
  /** Tracks only these branches. */
  branches?: readonly string[];
  /** True fetches every tag, and false none. */
  tags?: boolean;
  mirror?: "fetch" | "push" | "both";
}

/** Fails with `not-found`, or with `already-exists` if it is `absent` that is expected. */
function expectRemote(config: Config, name: string, state: "present" | "absent"): void {
  const exists = new Config(config.entries.filter(({ scope }) => scope === "local"))
    .subsections("remote")
    .includes(name);
  if (state === "present" && !exists) throw new GitError("not-found", `no such remote: ${quote(name)}`);
  if (state === "absent" && exists)
    throw new GitError("already-exists", `remote ${quote(name)} already exists`);
}

export async function addRemote(
  store: Store,
  name: string,
  url: string,
  options: AddRemoteOptions = {},
): Promise<void> {
  const { branches = ["*"], tags, mirror } = options;
  checkRemoteName(name);
  if (mirror === "push" && options.branches)
    throw new GitError(
      "invalid-argument",
      "specifying branches to track makes sense only with fetch mirrors",
    );
  const config = await store.readConfig();
  expectRemote(config, name, "absent");
  for (const other of config.subsections("remote")) {
    // One's tracking refs would be among the other's.
    const relation = name.startsWith(`${other}/`) ? "subset" : other.startsWith(`${name}/`) && "superset";
    if (relation)
      throw new GitError(
        "invalid-argument",
        `remote name ${quote(name)} is a ${relation} of existing remote ${quote(other)}`,
      );
  }
  const refspecs = branches.map((branch) =>
    mirror ? `+refs/${branch}:refs/${branch}` : `+refs/heads/${branch}:refs/remotes/${name}/${branch}`,
  );
  await store.editConfig((file) => {
    file.add(`remote.${name}.url`, url);
    for (const refspec of mirror === "push" ? [] : refspecs)
      file.add(`remote.${name}.fetch`, formatRefspec(parseRefspec(refspec)));
    if (mirror && mirror !== "fetch") file.add(`remote.${name}.mirror`, "true");
    if (tags !== undefined) file.add(`remote.${name}.tagOpt`, tags ? "--tags" : "--no-tags");
  });
}

/** The repository's own settings that name a remote. */
function mentionsOf(file: ConfigFile, name: string): string[] {
  const mention = /^branch\..*\.(?:push)?remote$|^remote\.pushdefault$|^extensions\.partialclone$/s;
  return file.entries.filter(({ key, value }) => value === name && mention.test(key)).map(({ key }) => key);
}

/** Removes a remote, the upstream settings that name it, and the remote-tracking refs that no other remote fills. */
export async function removeRemote(store: Store, name: string): Promise<void> {
  const config = await store.readConfig();
  expectRemote(config, name, "present");
  const refs = await store.refs.list({ prefix: "refs/remotes/" });
  const filledBy = (remote: string): Ref[] => {
    const destinations = readRemote(config, remote).fetch.flatMap((refspec) =>
      refspec.destination ? { ...refspec, source: refspec.destination } : [],
    );
    return refs.filter((ref) => mapRef(destinations, ref.name).length > 0);
  };
  const shared = new Set(
    config.subsections("remote").flatMap((other) => (other === name ? [] : filledBy(other))),
  );
  await store.refs.update(
    filledBy(name).flatMap((ref) => (shared.has(ref) ? [] : { name: ref.name, value: null, noDeref: true })),
  );
  await store.editConfig((file) => {
    for (const key of mentionsOf(file, name)) {
      file.unsetAll(key);
      if (/^branch\..*\.remote$/s.test(key)) file.unsetAll(key.replace(/remote$/, "merge"));
    }
    file.removeSection(`remote.${name}`);
  });
}

/** Renames a remote, its remote-tracking refs, and the settings that name it. */
export async function renameRemote(
  store: Store,
  from: string,
  to: string,
  options: IdentityOptions = {},
): Promise<void> {
  const config = await store.readConfig();
  expectRemote(config, from, "present");
  expectRemote(config, to, "absent");
  checkRemoteName(to);
  const [before, after] = [`refs/remotes/${from}/`, `refs/remotes/${to}/`];
  const moved = (text: string): string => text.replace(before, () => after);
  const refspecs = config.getAll(`remote.${from}.fetch`).filter((text) => text.includes(`:${before}`));
  if (refspecs.length > 0) await moveRefs(store, before, moved, options);
  await store.editConfig((file) => {
    file.renameSection(`remote.${from}`, `remote.${to}`);
    for (const text of refspecs)
      file.replaceAll(
        `remote.${to}.fetch`,
        text.replace(`:${before}`, () => `:${after}`),
        (value) => value === text,
      );
    for (const key of mentionsOf(file, from)) file.replaceAll(key, to);
  });
}

/** Renames the refs below a prefix. Those that have a log take it along, and the others get none. */
async function moveRefs(
  store: Store,
  prefix: string,
  moved: (name: string) => string,
  options: IdentityOptions,
): Promise<void> {
  const { refs } = store;
  const listed = await refs.list({ prefix });
  // A `HEAD` whose branch has gone is not listed.
  const names = new Set([...listed.map(({ name }) => name), `${prefix}HEAD`]);
  const updates: RefUpdate[] = [];
  const logs = new Map<string, ReflogEntry[]>();
  for (const name of names) {
    const value = await refs.read(name);
    if (!value) continue;
    logs.set(name, await refs.readLog(name));
    updates.push(
      { name, value: null, noDeref: true },
      {
        name: moved(name),
        value: "target" in value ? { target: moved(value.target) } : value,
        expected: null,
        noDeref: true,
      },
    );
  }
  await refs.update(updates, { skipReflog: true });
  const config = await store.readConfig();
  for (const [name, entries] of logs) {
    if (entries.length === 0) continue;
    const value = await refs.read(moved(name));
    const id = value && "id" in value ? value.id : zeroId(store.hash);
    const fallbackIdentity = entries.at(-1)!.committer;
    const committer = currentIdentity("committer", config, { fallbackIdentity, ...options });
    const message = `remote: renamed ${name} to ${moved(name)}`;
    await refs.editLog(moved(name), () => [...entries, { oldId: id, newId: id, committer, message }]);
  }
}

/** Points `refs/remotes/<remote>/HEAD` at one of the remote's branches. */
export async function setRemoteHead(store: Store, remote: string, branch: string): Promise<void> {
  const [name, target] = [`refs/remotes/${remote}/HEAD`, `refs/remotes/${remote}/${branch}`];
  if (!(await store.refs.read(target))) throw new GitError("not-found", `Not a valid ref: ${target}`);
  await store.refs.update([{ name, value: { target }, message: "remote set-head" }]);
  // Otherwise the next fetch would undo this.
  const key = `remote.${remote}.followremotehead`;
  if ((await store.readConfig()).get(key) === "always")
    await store.editConfig((file) => file.replaceAll(key, "warn"));
}

/** The remote-tracking refs whose source is no longer among a remote's refs. */
export async function findStaleRefs(
  store: Store,
  remote: Remote,
  listed: readonly ListedRef[],
): Promise<Ref[]> {
  return findStale(await store.refs.list(), usableRefs(listed), remote.fetch);
}
