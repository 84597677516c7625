import { spawnSync } from "node:child_process";
import { encodePacket, textPacket } from "@packwire/pktline";
import { createServer } from "@packwire/server";
import { createNodeHandler } from "@packwire/transport-http/node";
import { directoryHooks } from "packwire/node";
import { onTestFinished } from "vitest";
import { addCommits } from "./commits.ts";
import { copyOf, git } from "./git.ts";
import { ordinaryHistory } from "./histories.ts";
import { serve } from "./servers.ts";
import { tempDir } from "./temp.ts";

/** Our server over HTTP, for this test alone, with one repository at `url`. Anyone may push unless hooks say otherwise. */
export async function host(options = {}, { hash = "sha1", empty = false } = {}) {
  const root = tempDir();
  const path = `${root}/r.git`;
  if (empty)
    git(root, ["init", "-q", "--bare", "-b", "main", "--template=", `--object-format=${hash}`, path]);
  else spawnSync("cp", ["-a", ordinaryHistory(hash), path]);
  const directories = directoryHooks(root, options);
  const logs = [];
  const service = createServer({
    ...directories,
    ...(!options.authenticate && { authorize: () => true }),
    onRequest: (log) => logs.push(log),
    ...options,
  });
  const { url: base } = await serve(createNodeHandler(service));
  onTestFinished(directories.close);
  return { root, path, service, logs, base, url: `${base}/r.git` };
}

/** A repository with the ordinary history and two more commits on `main`. */
export function ahead(hash = "sha1") {
  const path = copyOf(ordinaryHistory(hash));
  addCommits(path, "refs/heads/main", 2);
  return path;
}

/** Lines as packets. A number stands for a marker. */
export const pkt = (...lines) =>
  Buffer.concat(
    lines.map((line) =>
      typeof line === "number"
        ? Buffer.from(`000${line}`)
        : typeof line === "string"
          ? encodePacket(textPacket(line))
          : line,
    ),
  );

export async function post(url, service, body, headers = {}) {
  const response = await fetch(`${url}/git-${service}`, {
    method: "POST",
    headers: { "content-type": `application/x-git-${service}-request`, ...headers },
    body,
  });
  return {
    status: response.status,
    headers: response.headers,
    text: Buffer.from(await response.arrayBuffer()).toString("latin1"),
  };
}

export const commandV2 = async (url, name, ...lines) =>
  post(url, "upload-pack", pkt(`command=${name}`, 1, ...lines, 0), { "git-protocol": "version=2" });
