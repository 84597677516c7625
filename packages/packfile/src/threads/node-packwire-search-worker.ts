import { parentPort, workerData } from "node:worker_threads";
import type { SearchBatch, SearchSettings } from "../writer/delta-window.ts";
import { DeltaWindow } from "../writer/delta-window.ts";

const deltas = new DeltaWindow(workerData as SearchSettings);
parentPort?.on("message", (batch: SearchBatch) => parentPort?.postMessage(deltas.search(batch)));
parentPort?.postMessage([]);
