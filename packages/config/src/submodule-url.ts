import { GitError, quote } from "@packwire/bytes";

/**
 * Where a submodule is. A URL that starts with `./` or `../` is relative to `base`, which is the URL of the superproject's
 * default remote, or its own path if it has none. Unlike on the web, `base` counts as a directory.
 */
export function resolveSubmoduleUrl(url: string, base: string): string {
  const steps = /^(?:\.\.?\/)+/.exec(url)?.[0];
  if (!steps) return url;
  const isRelativePath = !/^\/|^[^/]*:/.test(base);
  let kept = base.replace(/\/$/, "");
  if (isRelativePath && !/^\.\.?\//.test(kept)) kept = `./${kept}`;
  let separator = "/";
  for (const _ of steps.matchAll(/\.\./g)) {
    // Above the first directory of `host:path` is the host.
    const end = kept.lastIndexOf(kept.includes("/") ? "/" : ":");
    if (end < 0 && kept === ".")
      throw new GitError("invalid-url", `the submodule URL ${quote(url)} leads out of its superproject's`);
    if (kept[end] === ":") separator = ":";
    kept = end < 0 ? "." : kept.slice(0, end);
  }
  return `${kept}${separator}${url.slice(steps.length)}`.replace(/^\.\/|\/$/g, "");
}
