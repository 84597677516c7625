import { GitError, quote } from "@packwire/bytes";
import type { Transport } from "@packwire/protocol";
import { createInProcessTransport } from "@packwire/transport-git";
import type { TransportContext } from "../../remote/options.ts";
import { splitAddress } from "./address.ts";
import { addressService } from "./address-service.ts";

/** For `packwire::`, which needs no program. */
export function packwireTransport(context: TransportContext): Transport {
  const { directory, remoteProgram } = context;
  if (remoteProgram !== undefined)
    throw new GitError("unsupported", `a packwire:: remote cannot be told to run ${quote(remoteProgram)}`);
  return {
    archives: true,
    async connect(url, options) {
      const service = addressService(splitAddress(url.path, directory), {
        ...context,
        signal: options.signal,
      });
      return createInProcessTransport(service).connect(url, options);
    },
  };
}
