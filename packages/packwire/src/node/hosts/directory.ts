import { nodeFileSystem, withRecoverableLocks } from "@packwire/fs/node";
import { directoryHost, openStore } from "@packwire/store";
import type { LocatedHost, OpenHostOptions } from "./located-host.ts";

export function inDirectory(root: string, options: OpenHostOptions): LocatedHost {
  return {
    kind: "directory",
    host: directoryHost(nodeFileSystem, root, {
      ...options,
      open: (location, settings) => openStore(withRecoverableLocks(location.commonDir), location, settings),
    }),
    async hooks(serving) {
      const [{ directoryHooks }, { hookScripts }] = await Promise.all([
        import("../directories.ts"),
        import("@packwire/server/node"),
      ]);
      return {
        // `hookScripts` runs the ref hook, with its output going to the client.
        ...directoryHooks(root, { ...options, ...serving, findRefHook: undefined }),
        ...hookScripts({ env: options.env, onOutput: options.onWarning }),
      };
    },
    close: async () => {},
  };
}
