import type { HashAlgorithm } from "@packwire/oid";
import type { Random } from "../mutators/random.ts";
import type { RawEntry } from "../pack-builder.ts";
import type { History } from "./history.ts";

/** Which reply: v2's capabilities, the refs (v0's advertisement, or `ls-refs`), or the one with the pack. */
export type Stage = "capabilities" | "refs" | "fetch";

/** What an exchange turned out to use. That is partly the client's choice. */
export type Feature = "v0" | "v2" | "side-band" | "ofs-delta" | "symref";

export interface Request {
  readonly method: string;
  /** With the query. */
  readonly path: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: Uint8Array;
}

export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
  /** Sends the body in HTTP chunks of this size. */
  readonly chunkSize?: number;
  /** Closes the connection after so many bytes of the body. */
  readonly cutAt?: number;
}

/** What a client has to do with a server. With `either` it may refuse, but a clone that it makes has to be sound. */
export type Demand = "clone" | "refuse" | "either";

type Edit = (packets: readonly Uint8Array[], version: 0 | 2) => readonly Uint8Array[];

/** A server, as the ways in which it differs from a plain one. */
export interface Scenario extends Partial<Record<Stage, Edit>> {
  readonly history?: History;
  /** In place of its rule's. */
  readonly demand?: Demand;
  /** What the exchange has to use, for the scenario to show anything. */
  readonly needs?: Feature;
  /** What cannot be compared with the history afterwards, since there is no one right result. */
  readonly uncertain?: "refs" | "files";
  /** The path of the URL. */
  readonly path?: string;
  readonly onlyV0?: boolean;
  /** Changes the capabilities. */
  offer?(usual: readonly string[], version: 0 | 2): readonly string[];
  pack?(entries: readonly RawEntry[], byOffset: boolean): Uint8Array;
  /** Puts the pack on the side-band, whose packets hold at most `largest` bytes of data. */
  bands?(pack: Uint8Array, largest: number): readonly Uint8Array[];
  /** Stands in front of the server. */
  http?(request: Request, answer: (request: Request) => Reply): Reply;
}

export interface Setting {
  readonly hash: HashAlgorithm;
  readonly random: Random;
  /** The absolute path of a directory that is in the sandbox, but not in `{dir}`. */
  readonly outside: string;
}

export interface ClientRule {
  readonly id: string;
  readonly text: string;
  readonly source: string;
  readonly demand: Demand;
  /** By name, the likeliest to show a fault first. */
  readonly variants: Readonly<Record<string, (setting: Setting) => Scenario>>;
}

/** Variants that differ only in a value. */
export function variantsOf<Value>(
  values: Readonly<Record<string, Value>>,
  make: (value: Value, setting: Setting) => Scenario,
): ClientRule["variants"] {
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, (setting: Setting) => make(value, setting)]),
  );
}

export const REPOSITORY_PATH = "/repository.git";

/** The name of every file that a hostile tree or ref tries to put where it must not be. */
export const ESCAPE = "packwire-escape";
