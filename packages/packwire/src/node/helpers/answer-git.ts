// The helper's side of gitremote-helpers(7).

import { type ByteStream, encodeText, GitError, quote } from "@packwire/bytes";
import { requestedService, type Service, type ServiceRequest } from "@packwire/protocol";
import { LineReader } from "./line-reader.ts";

type Streams = Pick<ServiceRequest, "input" | "write" | "signal">;

/**
 * Answers git's commands until it connects, and then serves it. `version` is the one for a fetch.
 *
 * Git never uses `stateless-connect` where `connect` is offered, and a push needs `connect`. That command cannot ask for
 * a version, but git follows whichever one the advertisement is in, so v2 needs no asking.
 */
export async function answerGit(
  service: Service,
  streams: Streams,
  version: ServiceRequest["version"],
): Promise<void> {
  const lines = new LineReader(streams.input);
  let line = await lines.read();
  for (; line === "capabilities"; line = await lines.read()) await streams.write(encodeText("connect\n\n"));
  if (!line) return;
  const name = /^connect (.*)/.exec(line)?.[1];
  const asked = requestedService(name ?? "");
  if (!asked || (asked.archive && !service.archives))
    throw new GitError("unsupported", `git-remote-packwire does not support ${quote(name ?? line)}`);

  // Git adds nothing to the message of a helper that fails before it has said that it is connected.
  let connected: Promise<void> | undefined;
  function connect(): Promise<void> {
    connected ??= streams.write(encodeText("\n"));
    return connected;
  }
  // For an archive git speaks first, and only once it is connected.
  async function* input(): ByteStream {
    await connect();
    yield* lines.rest();
  }
  await service.serve({
    ...asked,
    path: "",
    version: name === "git-receive-pack" && version === 2 ? 0 : version,
    transport: "local",
    exchange: "session",
    input: input(),
    async write(bytes) {
      await Promise.all([connect(), streams.write(bytes)]);
    },
    flushes: true,
    signal: streams.signal,
  });
}
