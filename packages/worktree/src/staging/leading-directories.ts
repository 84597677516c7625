/** The directories that a path is in, outermost first. */
export function leadingDirectories(path: string): string[] {
  const directories: string[] = [];
  for (let slash = path.indexOf("/"); slash >= 0; slash = path.indexOf("/", slash + 1))
    directories.push(path.slice(0, slash));
  return directories;
}
