export type ReservedName = ".git" | ".gitmodules" | ".gitattributes" | ".gitignore" | ".mailmap";

/** HFS+ leaves these out when it compares names. */
const HFS_IGNORED = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;

/** The 8.3 aliases on NTFS: six letters and `~1` to `~4`, and after that part of a hash of the name. */
function shortNames(letters: string, hashed: string): string {
  const fallbacks = Array.from({ length: 7 }, (_, kept) => `${hashed.slice(0, kept)}~[1-9]\\d{${6 - kept}}`);
  return [`${letters}~[1-4]`, ...fallbacks].join("|");
}

function spellings(name: ReservedName, aliases: string): { hfs: RegExp; ntfs: RegExp } {
  return {
    hfs: new RegExp(`^\\${name}(?:$|[/\\udc80-\\udcff])`, "i"),
    // NTFS drops trailing dots and spaces, splits at a backslash, and reads `name:stream` as `name`.
    ntfs: new RegExp(`(?:^|\\\\)(?:\\${name}|${aliases})[. ]*(?:$|[:/\\\\])`, "i"),
  };
}

const SPELLINGS = /* @__PURE__ */ (() => ({
  ".git": spellings(".git", "git~1"),
  ".gitmodules": spellings(".gitmodules", shortNames("gitmod", "gi7eba")),
  ".gitattributes": spellings(".gitattributes", shortNames("gitatt", "gi7d29")),
  ".gitignore": spellings(".gitignore", shortNames("gitign", "gi250a")),
  ".mailmap": spellings(".mailmap", shortNames("mailma", "maba30")),
}))();

/** Whether a file called `name` would be the `reserved` one on some file system: by case, on NTFS or on HFS+. */
export function isReservedName(name: string, reserved: ReservedName): boolean {
  if (!/^[.\u200c-\ufeff]|[~\\]/.test(name)) return false;
  const { hfs, ntfs } = SPELLINGS[reserved];
  return ntfs.test(name) || hfs.test(name.replace(HFS_IGNORED, ""));
}
