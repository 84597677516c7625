// A small client: clone.js <bug or "none"> <fence> <url> <directory>. It refuses with a line and the status 1.

import { GitError, isGitError, quote } from "@packwire/bytes";
import { Session } from "@packwire/client";
import { decodeCommit, encodeLooseObject, forEachLink, isValidRefName } from "@packwire/object";
import { readId } from "@packwire/oid";
import { createGitTransport } from "@packwire/transport-git/node";
import { createHttpTransport } from "@packwire/transport-http";
import { checkOut, FencedFiles } from "./files.js";
import { readPack } from "./pack.js";

const [bug, fence, url, directory] = process.argv.slice(2);
const files = new FencedFiles(fence);

function onPacket({ payload }, direction) {
  if (bug === "empty-side-band" && direction === "received" && payload?.length === 1 && payload[0] <= 2)
    Buffer.from(payload).readUInt8(1);
}

async function download() {
  const transport = url.startsWith("git:") ? createGitTransport() : createHttpTransport({ maxRetries: 0 });
  const session = await Session.open(transport, url, { onPacket });
  try {
    const { hash } = session;
    const listed = await session.listRefs(["HEAD", "refs/heads/", "refs/tags/"]);
    const refs = listed.filter(
      ({ name }) => name === "HEAD" || isValidRefName(name) || bug === "ref-name-path",
    );
    const wants = [...new Set(refs.flatMap(({ id }) => id ?? []))];
    const fetched = { hash, refs, wants, objects: new Map(), shallow: [] };
    async function writePack(pack, { shallow }) {
      fetched.objects = await readPack(pack, hash, bug);
      fetched.shallow = [...session.advertisement.shallow, ...shallow];
    }
    if (wants.length > 0) await session.download({ wants }, { writePack });
    return fetched;
  } finally {
    await session.close();
  }
}

function checkConnectivity({ hash, wants, objects, shallow }, read) {
  const reached = new Set(wants);
  for (const id of reached) {
    read(id);
    forEachLink(objects.get(id), hash, (type, bytes, offset) => {
      if (type === "commit" && shallow.includes(id)) return;
      const link = readId(bytes, offset, hash);
      read(link, type);
      reached.add(link);
    });
  }
}

/** Returns the commit to check out, if there is one. */
function writeRepository({ hash, refs, objects, shallow }) {
  const write = (name, content) => files.file(`${directory}/.git/${name}`, content);
  const head = refs.find(({ name }) => name === "HEAD");
  const branch =
    head?.target ?? refs.find(({ name, id }) => name.startsWith("refs/heads/") && id === head?.id)?.name;
  if (branch !== undefined && !(branch.startsWith("refs/") && isValidRefName(branch)))
    throw new GitError("protocol", `HEAD cannot be on ${quote(branch)}`);
  for (const name of ["objects", "refs"]) files.directory(`${directory}/.git/${name}`);
  write("config", `[core]\nrepositoryformatversion = 1\n[extensions]\nobjectformat = ${hash}\n`);
  for (const [id, object] of objects)
    write(`objects/${id.slice(0, 2)}/${id.slice(2)}`, encodeLooseObject(object));
  if (shallow.length > 0) write("shallow", `${shallow.join("\n")}\n`);
  for (const { name, id } of refs)
    if (id && name.startsWith("refs/")) write(name.replace("refs/heads/", "refs/remotes/origin/"), `${id}\n`);
  if (branch && head?.id) write(branch, `${head.id}\n`);
  write("HEAD", branch || !head?.id ? `ref: ${branch ?? "refs/heads/master"}\n` : `${head.id}\n`);
  return head?.id;
}

try {
  const fetched = await download();
  const { hash, objects } = fetched;
  function read(id, type) {
    const object = objects.get(id);
    if (!object || object.type !== (type ?? object.type))
      throw new GitError("not-found", `the server did not send the ${type ?? "object"} ${id}`);
    return object.content;
  }
  if (bug !== "no-connectivity-check") checkConnectivity(fetched, read);
  const head = writeRepository(fetched);
  if (head) checkOut(decodeCommit(read(head, "commit"), hash).tree, directory, { read, hash, files, bug });
} catch (error) {
  if (!isGitError(error) && !error.syscall) throw error;
  console.error(`fatal: ${error.message}`);
  process.exitCode = 1;
}
