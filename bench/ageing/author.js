import { encodeTree, FileMode } from "@packwire/object";
import { hashObject } from "@packwire/oid";
import { packObjects } from "@packwire/packfile";
import { encodePacket, textPacket } from "@packwire/pktline";

const NONE = "0".repeat(40);

/** Makes commits that each change one of 200 files, and pushes them with no process started. */
export class Author {
  /** The last commit that a server has acknowledged, and the one that has been sent since. */
  acknowledged;
  #pending;
  #ref;
  #count = 0;
  #directories = new Map();
  #root = new Map();

  constructor(ref = "refs/heads/master") {
    this.#ref = ref;
  }

  /** After a lost answer, learns what became of the push. False if the server has neither the old value nor the new. */
  resume(id) {
    if (id && id === this.#pending?.id) [this.acknowledged, this.#pending] = [id, undefined];
    return id === this.acknowledged;
  }

  /** `alsoAs` are new refs for the same commit. */
  async push(url, alsoAs = []) {
    this.#pending ??= await this.#commit();
    const { id, pack } = this.#pending;
    const commands = [
      `${this.acknowledged ?? NONE} ${id} ${this.#ref}\0report-status`,
      ...alsoAs.map((ref) => `${NONE} ${id} ${ref}`),
    ];
    const response = await fetch(`${url}/git-receive-pack`, {
      method: "POST",
      headers: { "content-type": "application/x-git-receive-pack-request" },
      body: Buffer.concat([
        ...commands.map((line) => encodePacket(textPacket(line))),
        Buffer.from("0000"),
        pack,
      ]),
    });
    const report = await response.text();
    if (![this.#ref, ...alsoAs].every((ref) => report.includes(`ok ${ref}\n`)))
      throw new Error(`a push failed: ${report}`);
    this.resume(id);
  }

  async #commit() {
    const number = this.#count++;
    const objects = [];
    function add(type, content) {
      objects.push({ type, content });
      return hashObject(type, content, "sha1");
    }
    function addTo(entries, name, mode, id) {
      entries.set(name, { name, mode, id });
      return add("tree", encodeTree([...entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1))));
    }
    const [directory, file] = [`d${number % 10}`, `f${(number % 200) - (number % 10)}`];
    const lines = Array.from({ length: 20 }, (_, line) => `${directory}/${file}, line ${line}\n`);
    const blob = add("blob", Buffer.from(`${lines.join("")}${this.#ref} ${number}\n`));
    if (!this.#directories.has(directory)) this.#directories.set(directory, new Map());
    const inner = addTo(this.#directories.get(directory), file, FileMode.file, blob);
    const tree = addTo(this.#root, directory, FileMode.tree, inner);
    const who = `A <a@example.com> ${1_700_000_000 + number} +0000`;
    const parent = this.acknowledged ? `parent ${this.acknowledged}\n` : "";
    const id = add(
      "commit",
      Buffer.from(`tree ${tree}\n${parent}author ${who}\ncommitter ${who}\n\nChange ${number}\n`),
    );
    return { id, pack: (await packObjects(objects, { window: 0 })).pack };
  }
}
