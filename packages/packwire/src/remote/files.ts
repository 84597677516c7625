import { decodeText } from "@packwire/bytes";
import { type Remote, readRemote } from "@packwire/client";
import { Config } from "@packwire/config";
import type { Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";

const KEYS = { URL: "url", Pull: "fetch", Push: "push" } as const;

/** `readRemote`, which also knows the two kinds of file that held remotes before the configuration did. */
export async function findRemote(given: Store, config: Config, name: string): Promise<Remote> {
  const store = inDirectory(given);
  if (!store || /\/|^\.{0,2}$/.test(name) || config.subsections("remote").includes(name))
    return readRemote(config, name);
  const read = async (directory: string): Promise<string> => {
    const path = `${store.commonDir}/${directory}/${name}`;
    return (await store.fs.stat(path))?.kind === "file" ? decodeText(await store.fs.readFile(path)) : "";
  };
  const settings = Array.from(
    (await read("remotes")).matchAll(/^(URL|Pull|Push):[ \t]*(.*\S)/gm),
    ([, word, value]) => [KEYS[word as keyof typeof KEYS], value],
  );
  const [, url, branch = config.get("init.defaultBranch") ?? "master"] =
    /^[ \t]*([^#\n]*[^#\s])(?:#(\S+))?/.exec(settings.length > 0 ? "" : await read("branches")) ?? [];
  if (url)
    settings.push(
      ["url", url],
      ["fetch", `refs/heads/${branch}:refs/heads/${name}`],
      ["push", `HEAD:refs/heads/${branch}`],
    );
  const entries = settings.map(([key, value]) => ({ key: `remote.${name}.${key}`, value: value! }));
  return readRemote(new Config([...config.entries, ...entries]), name);
}
