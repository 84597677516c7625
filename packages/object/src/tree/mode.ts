/** The modes that git writes. Old trees hold others, such as 0o100664. */
export const FileMode = {
  tree: 0o040000,
  file: 0o100644,
  executable: 0o100755,
  symlink: 0o120000,
  /** A submodule: the id of a commit in another repository. */
  gitlink: 0o160000,
} as const;

export type FileMode = (typeof FileMode)[keyof typeof FileMode];

/** What git takes a stored mode to mean. */
export function canonicalMode(mode: number): FileMode {
  const kind = mode & 0o170000;
  if (kind === 0o100000) return mode & 0o100 ? FileMode.executable : FileMode.file;
  return kind === FileMode.tree || kind === FileMode.symlink ? kind : FileMode.gitlink;
}

/** The type of the object that an entry with this mode names. */
export function typeOfMode(mode: number): "blob" | "tree" | "commit" {
  const canonical = canonicalMode(mode);
  return canonical === FileMode.tree ? "tree" : canonical === FileMode.gitlink ? "commit" : "blob";
}
