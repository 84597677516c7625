/** An object with some members replaced. A copy would lose the methods of one that is an instance of a class. */
export function overriding<Target extends object>(target: Target, members: Partial<Target>): Target {
  return new Proxy(target, {
    get(_, key) {
      const value: unknown = Reflect.get(key in members ? members : target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}
