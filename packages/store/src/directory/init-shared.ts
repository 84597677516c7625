import type { FileSystem } from "@packwire/fs";
import type { RepositoryLocation } from "./location.ts";
import { editConfigFile } from "./settings.ts";
import { parseSharing, shareFiles } from "./sharing.ts";

/** Records who else may write to a repository, and lets them at what is there already. */
export async function initShared(
  fs: FileSystem,
  location: RepositoryLocation,
  value: string | null,
): Promise<void> {
  const sharing = parseSharing(value);
  if (!sharing) return;
  await editConfigFile(fs, `${location.commonDir}/config`, (config) => {
    // Numbers, which every version of git reads: 1 is the group, and 2 everybody.
    const { isExact, permissions } = sharing;
    config.replaceAll(
      "core.sharedrepository",
      isExact ? `0${permissions.toString(8)}` : permissions & 0o004 ? "2" : "1",
    );
    config.replaceAll("receive.denyNonFastforwards", "true");
  });
  await shareFiles(fs, location.commonDir, value);
}
