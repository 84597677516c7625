import { GitError, quote } from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { wireId } from "./lines.ts";

/** Gathers the lines of a `Trimming` from among others. */
export class TrimmingReader {
  readonly value: {
    shallow?: ObjectId[];
    deepen?: number;
    deepenSince?: number;
    deepenNot?: string[];
    filter?: string;
  } = {};
  readonly #hash: HashAlgorithm;

  constructor(hash: HashAlgorithm) {
    this.#hash = hash;
  }

  /** False if the line is about something else. */
  take(keyword: string, argument: string): boolean {
    const { value } = this;
    switch (keyword) {
      case "shallow":
        value.shallow ??= [];
        value.shallow.push(wireId(argument, this.#hash));
        return true;
      case "deepen-not":
        value.deepenNot ??= [];
        value.deepenNot.push(argument);
        return true;
      case "deepen":
      case "deepen-since":
        if (!/^\d{1,15}$/.test(argument))
          throw new GitError("protocol", `${keyword} takes a number, not ${quote(argument)}`);
        value[keyword === "deepen" ? "deepen" : "deepenSince"] = Number(argument);
        return true;
      case "filter":
        if (value.filter !== undefined) throw new GitError("protocol", "a request has only one filter");
        value.filter = argument;
        return true;
      default:
        return false;
    }
  }
}
