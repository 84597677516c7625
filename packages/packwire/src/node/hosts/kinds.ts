import { memoryBackend } from "@packwire/store";
import { inBackend } from "./backend.ts";
import type { LocatedHost, OpenHostOptions } from "./located-host.ts";

interface Kind {
  readonly pattern: RegExp;
  /** Gets the whole location, and imports what only this kind needs. */
  open(location: string, options: OpenHostOptions): Promise<LocatedHost>;
}

export const LOCATIONS =
  "A location is a directory, postgres://…, s3://<bucket>/<prefix>, sqlite:<file>, module:<file> for a backend of your own, or memory:.";

/** Every kind of location but a directory. */
export const KINDS: readonly Kind[] = [
  {
    pattern: /^postgres(?:ql)?:/,
    open: async (url, options) => (await import("./postgres.ts")).inPostgres(url, options),
  },
  {
    pattern: /^s3:/,
    async open(location, options) {
      const { s3Backend, s3OptionsFrom } = await import("@packwire/store-s3");
      const backend = s3Backend(s3OptionsFrom(location, options.env ?? {}));
      const located = inBackend(backend, options);
      if (options.purpose) await (options.purpose === "write" ? backend.verify() : located.host.check?.());
      return located;
    },
  },
  {
    pattern: /^sqlite:/,
    open: async (location, options) =>
      (await import("./sqlite.ts")).inSqlite(location.slice("sqlite:".length), options),
  },
  {
    pattern: /^module:/,
    async open(location, options) {
      const { importBackend } = await import("./module.ts");
      return inBackend(await importBackend(location.slice("module:".length)), options);
    },
  },
  { pattern: /^memory:$/, open: async (_, options) => inBackend(memoryBackend(), options) },
];
