// One bucket, and the unreliable line from each server to it.

import { GitError, readRange } from "@packwire/bytes";
import { HOUR } from "./clock.js";

export class Bucket {
  constructor(files = new Map(), manifests = new Map()) {
    this.files = files;
    this.manifests = manifests;
    this.swaps = 0;
  }

  copy() {
    return new Bucket(new Map(this.files), new Map(this.manifests));
  }

  /** With no delay and no fault. `onChange` hears of each swap and removal. */
  backend(onChange = () => {}) {
    const { files, manifests } = this;
    return {
      write: async (name, content) => void files.set(name, await readRange(content, 0, content.size)),
      read: async (name, offset, length) => files.get(name)?.slice(offset, offset + length),
      list: async (prefix) =>
        [...files.keys(), ...manifests.keys()].filter((name) => name.startsWith(prefix)),
      remove: async (name) => void (files.delete(name) && onChange("remove")),
      readManifest: async (name) => manifests.get(name),
      swapManifest: async (name, content, version) => {
        if (manifests.get(name)?.version !== version) return undefined;
        manifests.set(name, { content, version: `${name} ${++this.swaps}` });
        onChange("swap");
        return manifests.get(name).version;
      },
    };
  }
}

const never = () => new Promise(() => {});

/** A backend as one server reaches it. `rates` are in thousandths of its calls. `onKill` hears that the server has died. */
export function unreliable(backend, clock, rates, tally, onKill) {
  let isDead = false;
  function happens(fault, weight = 1) {
    const does = clock.random(1000) < rates[fault] * weight;
    if (does) tally[fault]++;
    return does;
  }
  /** The way there or back. A stall may end before the grace, or long after it. */
  async function travel(weight) {
    await clock.sleep(happens("stall", weight) ? (1 + clock.random(70)) * HOUR : 1 + clock.random(40));
    if (!isDead && happens("kill")) {
      isDead = true;
      onKill();
    }
  }

  async function call(name, args) {
    if (isDead) return never();
    const isSwap = name === "swapManifest";
    const weight = isSwap ? 6 : 1;
    await travel(weight);
    if (isSwap && happens("busy", weight)) throw new GitError("busy", "too many writes");
    if (happens("lostRequest", weight)) {
      // The caller has given up on it, but it may yet arrive.
      if (isSwap && clock.random(2)) void travel(50).then(() => backend[name](...args));
      return isDead ? never() : Promise.reject(new Error("the request was lost"));
    }
    const answer = await backend[name](...args);
    await travel(weight);
    if (isDead) return never();
    if (happens("lostAnswer", weight)) throw new Error("the answer was lost");
    // As when something on the way repeats a request that had succeeded.
    return isSwap && happens("repeat", weight) ? backend[name](...args) : answer;
  }
  return Object.fromEntries(Object.keys(backend).map((name) => [name, (...args) => call(name, args)]));
}
