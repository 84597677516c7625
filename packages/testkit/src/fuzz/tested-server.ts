import { decodeText } from "@packwire/bytes";
import { type Endpoint, type Exchange, exchange } from "./exchange.ts";
import { SCRATCH, SCRATCH_BRANCH } from "./grammar/push-content.ts";
import type { Intent, Setting } from "./intent.ts";
import { readIntents } from "./intent-reader.ts";
import { type Dialect, type Reply, readReplies } from "./reply.ts";
import { type FuzzRequest, isPush } from "./request.ts";
import { differingNames, moveRefs, type Refs, readRefs } from "./scratch-refs.ts";
import type { Survey } from "./survey.ts";
import { refsIn, surveyOf } from "./surveyor.ts";

/** A request, and all that came of it. */
export interface Outcome extends Exchange {
  readonly request: FuzzRequest;
  readonly dialect: Dialect;
  readonly survey: Survey;
  readonly setting: Setting;
  readonly intents: readonly Intent[];
  readonly replies: readonly Reply[];
  /** Of a push: the refs before and after it. */
  readonly moved?: { readonly before: Refs; readonly after: Refs };
}

/** The survey fetches a whole repository, so it gets this many times as long as an exchange. */
const SURVEY_PATIENCE = 4;

/** A server that is being fuzzed. Its refs are put back after each push, so that every request meets the same ones. */
export class TestedServer {
  readonly survey: Survey;
  readonly #endpoint: Endpoint;
  readonly #timeout: number;
  /** Where the refs are put back to. One that cannot be is taken as it is. */
  #refs: Refs = new Map();

  private constructor(endpoint: Endpoint, survey: Survey, timeout: number) {
    this.survey = survey;
    this.#endpoint = endpoint;
    this.#timeout = timeout;
  }

  /** It changes nothing. */
  static async open(endpoint: Endpoint, push: boolean, timeout: number): Promise<TestedServer> {
    return new TestedServer(endpoint, await surveyOf(endpoint, push, timeout * SURVEY_PATIENCE), timeout);
  }

  /** Makes or removes the branch that pushes update, and removes any others that an interrupted run has left. */
  async setScratchBranch(exists: boolean): Promise<void> {
    const { advertised, refs, head } = this.survey;
    // The branch is removed even after the caller has aborted.
    const endpoint = exists ? this.#endpoint : { ...this.#endpoint, signal: undefined };
    const from = advertised.push && (await readRefs(endpoint, this.#timeout));
    if (!from) return;
    const tip = refs.get(head ?? "");
    const to = new Map(exists && tip ? [[SCRATCH_BRANCH, tip]] : []);
    const names = differingNames(from, to).filter((name) => name.startsWith(SCRATCH));
    this.#refs = await moveRefs(endpoint, advertised.push!, { names, from, to }, this.#timeout);
  }

  /** Why the server gives no advertisement, if it gives none. */
  async checkAlive(): Promise<string | undefined> {
    const { advertisement, error } = await exchange(
      this.#endpoint,
      { service: "git-upload-pack", version: 2 },
      this.#timeout,
    );
    return advertisement ? undefined : error?.message;
  }

  async #undo(request: FuzzRequest): Promise<Outcome["moved"]> {
    const [before, after] = [this.#refs, await readRefs(this.#endpoint, this.#timeout)];
    if (!after) return undefined;
    const text = decodeText(request.bytes);
    const names = differingNames(before, after).filter(
      (name) => name.startsWith(SCRATCH) || text.includes(name),
    );
    const move = { names, from: after, to: before };
    this.#refs = await moveRefs(this.#endpoint, this.survey.advertised.push!, move, this.#timeout);
    return { before, after };
  }

  async ask(request: FuzzRequest, timeout: number = this.#timeout): Promise<Outcome> {
    const { survey } = this;
    const { known } = survey;
    const answer = await exchange(this.#endpoint, request, timeout);
    const { advertisement, stateless } = answer;
    const dialect = isPush(request) ? "push" : (advertisement ?? request).version === 2 ? "v2" : "v0";
    const setting = {
      capabilities: advertisement?.capabilities ?? survey.advertised.v0!,
      refs: advertisement && dialect !== "v2" ? refsIn(advertisement) : survey.refs,
      stateless,
      known,
    };
    return {
      ...answer,
      request,
      dialect,
      survey,
      setting,
      intents: await readIntents(request.bytes, dialect, setting),
      replies: await readReplies(answer.overflowed ? new Uint8Array(0) : answer.reply, dialect, known),
      moved: dialect === "push" && advertisement ? await this.#undo(request) : undefined,
    };
  }
}
