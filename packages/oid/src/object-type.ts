export type ObjectType = "commit" | "tree" | "blob" | "tag";

/** In the order of their type codes in a pack, 1 to 4. */
export const objectTypes: readonly ObjectType[] = ["commit", "tree", "blob", "tag"];

export function isObjectType(name: string): name is ObjectType {
  return objectTypes.includes(name as ObjectType);
}
