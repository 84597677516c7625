import { promisify } from "node:util";
import type { BaseAgent, ParsedKey } from "ssh2";
import { loadSsh2 } from "../ssh2.ts";
import { decodeFields, encodeFields } from "./wire.ts";

const REQUEST_IDENTITIES = 11;
const IDENTITIES_ANSWER = 12;
const LONGEST_ANSWER = 2 ** 18;

/** The public keys that an agent holds. ssh2's own list leaves out certificates and security keys, without a word. */
export async function listAgentKeys(socket: string, signal: AbortSignal): Promise<Buffer[]> {
  const agent = loadSsh2().createAgent(socket);
  const stream = (await promisify(agent.getStream!).call(agent))!;
  signal.addEventListener("abort", () => stream.destroy());
  stream.write(encodeFields(Buffer.of(REQUEST_IDENTITIES)));
  let received = Buffer.alloc(0);
  for await (const chunk of stream) {
    received = Buffer.concat([received, chunk]);
    const [answer] = decodeFields(received);
    // After the type and a count, each key is followed by its comment.
    if (answer?.[0] === IDENTITIES_ANSWER)
      return decodeFields(answer.subarray(5)).filter((_, at) => at % 2 === 0);
    if (answer || received.length > LONGEST_ANSWER) break;
  }
  throw new Error("it did not list its keys");
}

/** The agent, offering only this one of its keys. */
export function agentWith(socket: string, key: ParsedKey): BaseAgent {
  const agent: BaseAgent = loadSsh2().createAgent(socket);
  agent.getIdentities = (callback) => callback(undefined, [key]);
  return agent;
}
