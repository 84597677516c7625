import type { Address } from "../address.ts";
import type { Machine } from "../machine.ts";
import type { Directive } from "./directive.ts";
import { addsUp } from "./keywords.ts";

/** What the configuration has chosen for one host so far. */
export class Choices {
  readonly address: Address;
  readonly machine: Machine;
  /** The lines that count, in order. */
  readonly directives: Directive[] = [];
  /** Names what applies to the host and is not understood. */
  readonly unknown: string[] = [];
  /** The real name of the host, once the first pass over the files has settled it. */
  finalHost: string | undefined;

  constructor(address: Address, machine: Machine) {
    this.address = address;
    this.machine = machine;
  }

  /** Takes a line that applies to the host, unless an earlier one has decided the matter. */
  offer(directive: Directive): void {
    const { keyword, words } = directive;
    const isDecided = addsUp(keyword)
      ? keyword !== "sendenv" && this.all(keyword).some((other) => other.words![0] === words![0])
      : this.first(keyword) !== undefined ||
        (keyword === "proxyjump" && this.first("proxycommand") !== undefined) ||
        (keyword === "proxycommand" && this.jumps.length > 0);
    if (!isDecided) this.directives.push(directive);
  }

  all(keyword: string): Directive[] {
    return this.directives.filter((directive) => directive.keyword === keyword);
  }

  first(keyword: string): Directive | undefined {
    return this.directives.find((directive) => directive.keyword === keyword);
  }

  word(keyword: string): string | undefined {
    return this.first(keyword)?.words?.[0];
  }

  /** Whether a keyword says anything but no. */
  isOn(keyword: string, usual = false): boolean {
    const word = this.word(keyword);
    return word === undefined ? usual : !/^(?:no|false|none|off)$/i.test(word);
  }

  get port(): number {
    return this.address.port ?? Number(this.word("port")?.replace("ssh", "22") ?? 22);
  }

  /** The servers of `ProxyJump`, the nearest first, with their tokens. */
  get jumps(): string[] {
    const [list = "none"] = this.first("proxyjump")?.rest.split(/[\s#]/, 1) ?? [];
    return list.toLowerCase() === "none" ? [] : list.split(",");
  }
}
