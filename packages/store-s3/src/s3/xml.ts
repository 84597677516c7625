// S3's answers are flat enough that elements can be found by name. Workers and Node have no XML parser.

const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function unescapeXml(text: string): string {
  return text.replace(/&(#x?)?(\w{1,7});/g, (whole, sign: string | undefined, name: string) => {
    if (!sign) return Object.hasOwn(ENTITIES, name) ? ENTITIES[name]! : whole;
    const point = Number.parseInt(name, sign === "#x" ? 16 : 10);
    return point <= 0x10ffff ? String.fromCodePoint(point) : whole;
  });
}

export const escapeXml = (text: string): string =>
  text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** The text of each element of this name that has no others in it. */
export function textsOf(xml: string, name: string): string[] {
  return Array.from(xml.matchAll(new RegExp(`<${name}>([^<]*)</${name}>`, "g")), ([, text]) =>
    unescapeXml(text!),
  );
}
