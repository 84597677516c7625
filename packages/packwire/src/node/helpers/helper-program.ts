// Git's side of gitremote-helpers(7), for the helpers that offer `connect`.

import { access, constants, stat } from "node:fs/promises";
import { delimiter, resolve } from "node:path";
import { encodeText, GitError, quote } from "@packwire/bytes";
import type { Connection, RemoteUrl, Transport } from "@packwire/protocol";
import { createProcessTransport } from "@packwire/transport-git/node";
import type { TransportContext } from "../../remote/options.ts";
import { LineReader } from "./line-reader.ts";

/** A helper can mark a capability as one that has to be understood. None of these changes what `connect` does. */
const UNDERSTOOD = new Set(
  `connect stateless-connect fetch push import export get option refspec bidi-import import-marks export-marks
  signed-tags check-connectivity no-private-update object-format`.split(/\s+/),
);
const MOST_CAPABILITIES = 1000;

async function findProgram(name: string, directories: readonly string[]): Promise<string | undefined> {
  for (const directory of directories) {
    const path = resolve(directory, process.platform === "win32" ? `${name}.exe` : name);
    const found = await access(path, constants.X_OK)
      .then(() => stat(path))
      .catch(() => undefined);
    if (found?.isFile()) return path;
  }
  return undefined;
}

/** Takes a helper that has just started as far as the service's advertisement. */
async function handshake(
  connection: Connection,
  program: string,
  service: string,
  remoteProgram: string | undefined,
): Promise<Connection> {
  const lines = new LineReader(connection.receive());
  const refusal = (code: "protocol" | "unsupported", what: string): GitError =>
    new GitError(code, `the remote helper ${quote(program)} ${what}`);
  const read = async (): Promise<string> =>
    (await lines.read()) ?? Promise.reject(refusal("protocol", "ended without an answer"));
  const ask = (command: string): Promise<string> => connection.send(encodeText(`${command}\n`)).then(read);

  const offered: string[] = [];
  for (let line = await ask("capabilities"); line !== ""; line = await read()) {
    const name = line.replace(/^\*| .*/gs, "");
    if (line.startsWith("*") && !UNDERSTOOD.has(name))
      throw refusal("unsupported", `requires the capability ${quote(name)}, which packwire does not know`);
    if (offered.push(name) > MOST_CAPABILITIES) throw refusal("protocol", "lists capabilities without end");
  }
  if (!offered.includes("connect"))
    throw refusal("unsupported", "lacks the capability 'connect', the only one that packwire can use");
  if (remoteProgram !== undefined) {
    const quoted = /["\\\n]/.test(remoteProgram)
      ? `"${remoteProgram.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`
      : remoteProgram;
    if (!offered.includes("option") || (await ask(`option servpath ${quoted}`)) !== "ok")
      throw refusal("unsupported", `cannot be told to run ${quote(remoteProgram)}`);
  }
  const answer = await ask(`connect ${service}`);
  if (answer === "fallback") throw refusal("unsupported", `cannot 'connect' to ${service} at this address`);
  if (answer !== "") throw refusal("protocol", `answered 'connect' with ${quote(answer.slice(0, 100))}`);
  return { ...connection, receive: () => lines.rest() };
}

/** A transport that runs `git-remote-<name>` for each connection. */
export async function helperProgramTransport(
  name: string,
  { text }: RemoteUrl,
  { env, remoteName, remoteProgram, gitDir, directory, onStderr }: TransportContext,
): Promise<Transport> {
  const program = `git-remote-${name}`;
  const searched = [env.GIT_EXEC_PATH, ...(env.PATH?.split(delimiter) ?? [])].flatMap((entry) => entry || []);
  const command = await findProgram(program, searched);
  if (!command) {
    const reason = `${quote(program)} is in neither GIT_EXEC_PATH nor PATH`;
    throw new GitError("unsupported", `there is no transport for ${quote(text)}: ${reason}`);
  }
  const processes = createProcessTransport(
    ({ path }) => ({
      command,
      args: [remoteName ?? path, ...(path ? [path] : [])],
      env: { ...env, PATH: searched.join(delimiter), ...(gitDir && { GIT_DIR: resolve(gitDir) }) },
      cwd: directory,
    }),
    { onStderr },
  );
  return {
    archives: true,
    async connect(url, options) {
      const service = options.archive ? "git-upload-archive" : options.service;
      const connection = await processes.connect(url, options);
      try {
        return await handshake(connection, program, service, remoteProgram);
      } catch (error) {
        await connection.close();
        throw error;
      }
    },
  };
}
