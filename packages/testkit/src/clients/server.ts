import { compareText, concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { type ObjectId, zeroId } from "@packwire/oid";
import { splitPackets } from "../mutators/packets.ts";
import { craftPack } from "../pack-builder.ts";
import type { History } from "./history.ts";
import {
  type Feature,
  REPOSITORY_PATH,
  type Reply,
  type Request,
  type Scenario,
  type Stage,
} from "./scenario.ts";
import { dataBands, FLUSH, line, textOf } from "./wire.ts";

export const SERVICE_LINES: readonly Uint8Array[] = [line("# service=git-upload-pack"), FLUSH];

const V0_OFFERS =
  "multi_ack thin-pack side-band side-band-64k ofs-delta no-progress include-tag multi_ack_detailed";

export function plainReply(status: number, text = "", headers: Reply["headers"] = {}): Reply {
  return { status, headers: { "content-type": "text/plain", ...headers }, body: encodeText(text) };
}

/** A request's lines, without their line feeds. */
export const linesOf = ({ body }: Request): string[] =>
  splitPackets(body).packets.map((framed) => textOf(framed).replace(/\n$/, ""));

export const asksForV2 = ({ headers }: Request): boolean =>
  String(headers["git-protocol"]).split(":").includes("version=2");

/** The capabilities on the first `want` of a v0 request. */
export const askedFor = (request: Request): string[] =>
  (linesOf(request)[0] ?? "").split(" ").slice(2).filter(Boolean);

/** Upload-pack over smart HTTP, as far as a clone needs it. Whatever is wanted, it sends the whole history. */
export class ScenarioServer {
  readonly used: Set<Feature> = new Set();
  readonly #scenario: Scenario;
  readonly #history: History;

  constructor(scenario: Scenario, history: History) {
    this.#scenario = scenario;
    this.#history = history;
  }

  answer(request: Request): Reply {
    return this.#scenario.http?.(request, (passed) => this.#route(passed)) ?? this.#route(request);
  }

  #route(request: Request): Reply {
    const { path = REPOSITORY_PATH, onlyV0 } = this.#scenario;
    const version = asksForV2(request) && !onlyV0 ? 2 : 0;
    const reply = (stage: Stage, packets: readonly Uint8Array[]): Reply => {
      const type = `application/x-git-upload-pack-${request.method === "GET" ? "advertisement" : "result"}`;
      this.used.add(`v${version}`);
      return {
        status: 200,
        headers: { "content-type": type, "cache-control": "no-cache" },
        body: concatBytes([...(this.#scenario[stage]?.(packets, version) ?? packets)]),
      };
    };
    if (request.method === "GET" && request.path === `${path}/info/refs?service=git-upload-pack`) {
      return version === 2
        ? reply("capabilities", [line("version 2"), ...this.#offers(2).map(line), FLUSH])
        : reply("refs", [...SERVICE_LINES, ...this.#advertisement(), FLUSH]);
    }
    if (request.method !== "POST" || request.path !== `${path}/git-upload-pack`)
      return plainReply(404, "Not found\n");
    const lines = linesOf(request);
    if (version === 2 && lines.includes("command=ls-refs"))
      return reply("refs", [...this.#listing(lines), FLUSH]);
    if (!lines.some((text) => text.startsWith("want "))) return reply("fetch", []);
    const isDone = lines.includes("done");
    if (version === 0) return reply("fetch", [line("NAK"), ...(isDone ? this.#pack(askedFor(request)) : [])]);
    if (!isDone && lines.some((text) => text.startsWith("have ")))
      return reply("fetch", [line("acknowledgments"), line("NAK"), FLUSH]);
    return reply("fetch", [line("packfile"), ...this.#pack([...lines, "side-band-64k"])]);
  }

  #offers(version: 0 | 2): readonly string[] {
    const { hash, head, refs } = this.#history;
    const own =
      version === 2
        ? ["ls-refs=unborn", "fetch=shallow"]
        : [...V0_OFFERS.split(" "), "shallow", ...(refs.has(head) ? [`symref=HEAD:${head}`] : [])];
    const usual = [...own, `object-format=${hash}`, "agent=packwire-testkit"];
    return this.#scenario.offer?.(usual, version) ?? usual;
  }

  #refs(): { name: string; id: ObjectId; peeled?: ObjectId }[] {
    const { refs, head, objects } = this.#history;
    const sorted = [...refs].sort(([one], [other]) => compareText(one, other));
    if (refs.has(head)) sorted.unshift(["HEAD", refs.get(head)!]);
    return sorted.map(([name, id]) => {
      let peeled: ObjectId | undefined;
      for (let object = objects.get(id); object?.type === "tag"; object = objects.get(peeled)) {
        peeled = decodeText(object.content.subarray(7, 7 + id.length)) as ObjectId;
      }
      return { name, id, peeled };
    });
  }

  #advertisement(): Uint8Array[] {
    const offers = this.#offers(0);
    if (offers.some((offer) => offer.startsWith("symref=HEAD:"))) this.used.add("symref");
    const [first = `${zeroId(this.#history.hash)} capabilities^{}`, ...rest] = this.#refs().flatMap(
      ({ name, id, peeled }) => [`${id} ${name}`, ...(peeled ? [`${peeled} ${name}^{}`] : [])],
    );
    return [`${first}\0${offers.join(" ")}`, ...rest].map(line);
  }

  /** It passes over `ref-prefix`, as a server may. */
  #listing(asked: readonly string[]): Uint8Array[] {
    const { head, refs } = this.#history;
    if (asked.includes("symrefs")) this.used.add("symref");
    const target = asked.includes("symrefs") ? ` symref-target:${head}` : "";
    const listed = this.#refs().map(
      ({ name, id, peeled }) =>
        `${id} ${name}${name === "HEAD" ? target : ""}${peeled && asked.includes("peel") ? ` peeled:${peeled}` : ""}`,
    );
    return [...(!refs.has(head) && asked.includes("unborn") ? [`unborn HEAD${target}`] : []), ...listed].map(
      line,
    );
  }

  #pack(asked: readonly string[]): readonly Uint8Array[] {
    const { pack: build, bands = dataBands } = this.#scenario;
    const byOffset = asked.includes("ofs-delta");
    if (byOffset) this.used.add("ofs-delta");
    const entries = this.#history.entries(byOffset);
    const pack = build?.(entries, byOffset) ?? craftPack(entries, this.#history.hash);
    const largest = asked.includes("side-band-64k") ? 65_515 : asked.includes("side-band") ? 995 : 0;
    if (largest === 0) return [pack];
    this.used.add("side-band");
    return [...bands(pack, largest), FLUSH];
  }
}
