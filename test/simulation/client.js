// What a Git client would send, made by hand, and the objects that it has made.

import { deflateSync } from "node:zlib";
import { digest, hashObject, idToBytes, zeroId } from "@packwire/oid";
import { encodeEntryHeader, encodePackHeader } from "@packwire/packfile";

const line = (text) => `${(text.length + 4).toString(16).padStart(4, "0")}${text}`;

export class Client {
  /** By id: `type`, `content`, and the ids that it `links` to. */
  objects = new Map();

  constructor(hash) {
    this.hash = hash;
  }

  /** A commit that adds a file and keeps one of its parent's. Gives its id, and those of all that is new. */
  commit(parent) {
    const blob = this.#add("blob", `file ${this.objects.size}\n`, []);
    const kept = parent ? [this.objects.get(this.objects.get(parent).links[0]).links[0]] : [];
    const entries = [blob, ...kept].flatMap((id, index) => [
      Buffer.from(`100644 f${index}\0`),
      idToBytes(id),
    ]);
    const tree = this.#add("tree", Buffer.concat(entries), [blob, ...kept]);
    const who = `A <a@example.com> ${1_700_000_000 + this.objects.size} +0000`;
    const text = `tree ${tree}\n${parent ? `parent ${parent}\n` : ""}author ${who}\ncommitter ${who}\n\nx\n`;
    const id = this.#add("commit", text, parent ? [tree, parent] : [tree]);
    return { id, added: [id, tree, blob] };
  }

  /** Gives the refs by name. */
  async listRefs(server, name) {
    await this.#send(server, name, "git-upload-pack", "advertisement", "");
    const request = `${line("command=ls-refs")}${line(`object-format=${this.hash}`)}0001${line("ref-prefix refs/")}0000`;
    const answer = await this.#send(server, name, "git-upload-pack", "request", request);
    return Object.fromEntries(
      [...answer.matchAll(/[0-9a-f]{4}([0-9a-f]{40,}) (\S+)\n/g)].map(([, id, ref]) => [ref, id]),
    );
  }

  /** Gives nothing if all of the updates were made, and otherwise the server's reasons. */
  async push(server, name, updates, ids) {
    const zero = zeroId(this.hash);
    const capabilities = `\0report-status ${updates.length > 1 ? "atomic " : ""}object-format=${this.hash}`;
    const commands = updates.map(({ ref, from, to }, index) =>
      line(`${from ?? zero} ${to ?? zero} ${ref}${index === 0 ? capabilities : ""}`),
    );
    const pack = updates.some(({ to }) => to) ? this.#pack(ids) : [];
    const answer = await this.#send(
      server,
      name,
      "git-receive-pack",
      "request",
      `${commands.join("")}0000`,
      ...pack,
    );
    return updates.every(({ ref }) => answer.includes(`ok ${ref}\n`)) ? undefined : answer;
  }

  #add(type, text, links) {
    const content = Buffer.from(text);
    const id = hashObject(type, content, this.hash);
    this.objects.set(id, { type, content, links });
    return id;
  }

  #pack(ids) {
    const entries = ids.flatMap((id) => {
      const { type, content } = this.objects.get(id);
      return [
        encodeEntryHeader({ type, size: content.length }),
        deflateSync(content, { chunkSize: 512, memLevel: 1 }),
      ];
    });
    const body = Buffer.concat([encodePackHeader(ids.length), ...entries]);
    return [body, digest(body, this.hash)];
  }

  async #send(server, path, service, exchange, ...parts) {
    let answer = "";
    await server.serve({
      transport: "http",
      version: service === "git-upload-pack" ? 2 : 0,
      path,
      service,
      exchange,
      input: (async function* () {
        yield new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));
      })(),
      async write(bytes) {
        answer += Buffer.from(bytes).toString("latin1");
      },
    });
    return answer;
  }
}
