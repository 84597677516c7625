import type { ByteStream } from "@packwire/bytes";
import type { Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import { formatFilter } from "@packwire/walk";
import type { Call } from "../call.ts";
import { RefView } from "../ref-view.ts";
import type { PackOrder } from "./pack-order.ts";

/**
 * The pack as `uploadpack.packObjectsHook` makes it, if that is set and programs may be run. The hook is given the command
 * line and the input with which git would build the pack, and may answer from a cache.
 */
export function packFromHook(call: Call, store: Store, order: PackOrder): ByteStream | undefined {
  const { settings, programs, channel } = call;
  const directory = inDirectory(store);
  if (settings.packObjectsHook === undefined || !directory) return undefined;
  const { cut, filter } = order;
  const isShallow = cut.roots.length > 0;
  const flags = Object.entries({
    "--revs": true,
    "--thin": order.thin,
    "--stdout": true,
    "--shallow": isShallow,
    "--progress": order.progress,
    "--delta-base-offset": order.ofsDeltas,
    // The hook cannot know which tags the server's own hooks hide. The client asks for the others afterwards.
    "--include-tag": order.tags.length > 0 && !new RefView(call, store).isFiltered,
  }).flatMap(([flag, isSet]) => (isSet ? flag : []));
  const lines = [
    ...[...new Set(cut.roots)].map((id) => `--shallow ${id}`),
    ...order.wants,
    ...cut.extraWants,
    "--not",
    ...order.common,
    ...cut.unshallow,
  ];
  return programs?.output(directory, {
    line: settings.packObjectsHook,
    args: [
      "git",
      ...(isShallow ? ["--shallow-file", ""] : []),
      "pack-objects",
      ...flags,
      ...(filter ? [`--filter=${formatFilter(filter)}`] : []),
    ],
    input: `${lines.join("\n")}\n\n`,
    signal: channel.signal,
    timeout: call.clock.timeout,
    onStderr: (text) => channel.say(text),
  });
}
