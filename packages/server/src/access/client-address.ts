/** An IPv6 address's first 64 bits, since one customer has all that follows them. Any other address as it is. */
export function networkOf(address: string): string {
  const v4 = /^\[?(?:::ffff:)?(\d+\.\d+\.\d+\.\d+)/i.exec(address)?.[1];
  if (v4 || !address.includes(":")) return v4 ?? address;
  const [head = [], tail = []] = address
    .replace(/^\[|[\]%].*/g, "")
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(Math.max(8 - head.length - tail.length, 0)).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(":");
}
