import { type MessagePort, workerData } from "node:worker_threads";
import { type Batch, hashBatch, take } from "./batch.ts";

const port: MessagePort = workerData;

// Each batch is answered in turn, with nothing if the other thread has taken it.
port.on("message", (batch: Batch) => port.postMessage(take(batch) ? hashBatch(batch) : undefined));
