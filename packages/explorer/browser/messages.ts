// The page only draws. A worker reads the packs and answers its questions.
import type { ObjectType } from "@packwire/oid";

/** A pack, an index or a loose object. `content` is a URL if the file has to be fetched. */
export interface SourceFile {
  readonly path: string;
  readonly content: Blob | string;
}

export interface Step {
  readonly label: string;
  readonly done: number;
  readonly total: number;
}

/** One stored copy of an object. */
export interface Row {
  readonly id: string;
  readonly type: ObjectType;
  readonly size: number;
  readonly stored: number;
  /** How many deltas lie between it and a whole object. */
  readonly depth: number;
  readonly path: string | undefined;
}

export interface Totals {
  readonly count: number;
  readonly size: number;
  readonly stored: number;
}

export interface Overview {
  readonly hash: string;
  readonly packs: number;
  readonly loose: number;
  readonly types: readonly (Totals & { readonly type: ObjectType })[];
  /** How many objects there are at each depth. */
  readonly depths: readonly number[];
}

/** A directory, or all the objects of one type at one path. */
export interface Area {
  readonly key: number;
  readonly name: string;
  readonly count: number;
  readonly stored: number;
  /** Undefined for a directory. */
  readonly type: ObjectType | undefined;
  /** The largest first. */
  readonly children: readonly Area[];
}

export type Order = "stored" | "size" | "depth";

export interface AreaView {
  /** From the top down to the area that was asked for. */
  readonly trail: readonly Area[];
  /** The last directory on the trail, two levels deep. */
  readonly directory: Area;
  readonly rows: readonly Row[];
}

export interface ObjectView {
  /** The object, and then each base in turn. */
  readonly chain: readonly Row[];
  readonly text: string;
  readonly shown: number;
}

export interface Questions {
  open(files: readonly SourceFile[]): Promise<Overview>;
  area(key: number, order: Order): Promise<AreaView>;
  object(prefix: string): Promise<ObjectView>;
}

export type Request = { readonly serial: number; readonly name: keyof Questions; readonly args: unknown[] };
export type Reply =
  { readonly step: Step } | { readonly serial: number; readonly value?: unknown; readonly error?: string };
