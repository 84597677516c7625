// Prometheus's text format, version 0.0.4.

export type Labels = Readonly<Record<string, string>>;

/** No label can make a family grow past this many sets of labels: the rest are counted under `other`. */
const MOST_SERIES = 500;

/** Values are the server's own words. Anything else is not shown, so none needs escaping. */
function labelText(labels: Labels, isSpare = false): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}="${!isSpare && /^[a-z][\w-]{0,31}$/i.test(value) ? value : "other"}"`)
    .join(",");
}

function keyIn(series: ReadonlyMap<string, unknown>, labels: Labels): string {
  const key = labelText(labels);
  return series.has(key) || series.size < MOST_SERIES ? key : labelText(labels, true);
}

const heading = (name: string, type: string, help: string): string =>
  `# HELP packwire_${name} ${help}\n# TYPE packwire_${name} ${type}\n`;

const sample = (name: string, labels: string, value: number): string =>
  `packwire_${name}${labels && `{${labels}}`} ${value}\n`;

/** A family of one value. A name that ends in `_total` is a counter's. */
export function single(name: string, help: string, value: number): string {
  return heading(name, name.endsWith("_total") ? "counter" : "gauge", help) + sample(name, "", value);
}

export class Counter {
  readonly #series = new Map<string, number>();

  add(labels: Labels, amount = 1): void {
    const key = keyIn(this.#series, labels);
    this.#series.set(key, (this.#series.get(key) ?? 0) + amount);
  }

  encode(name: string, help: string): string {
    const samples = [...this.#series].map(([labels, value]) => sample(name, labels, value));
    return heading(name, "counter", help) + samples.join("");
  }
}

const BOUNDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600, Infinity];

/** Durations, in seconds. */
export class Histogram {
  readonly #series = new Map<string, { counts: number[]; sum: number }>();

  observe(labels: Labels, seconds: number): void {
    const key = keyIn(this.#series, labels);
    const { counts, sum } = this.#series.get(key) ?? { counts: [], sum: 0 };
    this.#series.set(key, {
      counts: BOUNDS.map((bound, index) => (counts[index] ?? 0) + Number(seconds <= bound)),
      sum: sum + seconds,
    });
  }

  encode(name: string, help: string): string {
    const samples = [...this.#series].flatMap(([labels, { counts, sum }]) => [
      ...BOUNDS.map((bound, index) => {
        const limit = `le="${bound === Infinity ? "+Inf" : bound}"`;
        return sample(`${name}_bucket`, labels ? `${labels},${limit}` : limit, counts[index]!);
      }),
      sample(`${name}_sum`, labels, sum),
      sample(`${name}_count`, labels, counts.at(-1)!),
    ]);
    return heading(name, "histogram", help) + samples.join("");
  }
}
