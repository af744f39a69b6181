/** HyperLogLog: an estimate of distinct keys in 4 KiB, which the sketches of any splits add up to. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { CONTROL, escapeField, unescapeField } from '../../base/text';

const PLACE_BITS = 12;
const REGISTERS = 2 ** PLACE_BITS;
/** The estimate's standard error, as a share of it. */
export const SKETCH_ERROR = 1.04 / Math.sqrt(REGISTERS);

/** Starts a control record of `CLASS <TAB> REGISTERS`, deflated and in base64. */
export const SKETCH_RECORD = `${CONTROL}sketch\t`;

/** One sketch for each class, by its number. */
export class Sketches {
  private registers = new Uint8Array(16 * REGISTERS);

  of(id: number): Uint8Array {
    if ((id + 1) * REGISTERS > this.registers.length) {
      const larger = new Uint8Array(2 * (id + 1) * REGISTERS);
      larger.set(this.registers);
      this.registers = larger;
    }
    return this.registers.subarray(id * REGISTERS, (id + 1) * REGISTERS);
  }

  add(hashes: Uint32Array, classIds: Uint32Array, classes: number): void {
    this.of(classes);
    const { registers } = this;
    for (let row = 0, rows = hashes.length >> 1; row < rows; row++) {
      const place = classIds[row] * REGISTERS + (hashes[2 * row] & (REGISTERS - 1));
      const rank = Math.clz32(hashes[2 * row + 1]) + 1;
      if (rank > registers[place]) registers[place] = rank;
    }
  }
}

export function sketchLine(className: string, registers: Uint8Array): string {
  return `${SKETCH_RECORD}${escapeField(className)}\t${deflateRawSync(registers, { level: 1 }).toString('base64')}`;
}

export function uniteSketch(target: Uint8Array, other: Uint8Array): Uint8Array {
  for (let at = 0; at < REGISTERS; at++) if (other[at] > target[at]) target[at] = other[at];
  return target;
}

export function emptySketch(): Uint8Array {
  return new Uint8Array(REGISTERS);
}

/** Adds a control record's sketch to its class's. */
export function takeSketch(line: string, sketches: Map<string, Uint8Array>): void {
  const [, field, packed] = line.split('\t');
  const name = unescapeField(field);
  const registers = inflateRawSync(Buffer.from(packed, 'base64'));
  sketches.set(name, uniteSketch(sketches.get(name) ?? emptySketch(), registers));
}

/** Ertl's estimator ("New cardinality estimation algorithms for HyperLogLog sketches", 2017), which needs no table of biases. */
export function estimateKeys(registers: Uint8Array): number {
  let [empty, total] = [0, 0];
  for (const rank of registers) {
    if (rank === 0) empty += 1 / REGISTERS;
    else total += 2 ** -rank;
  }
  if (total === 0) return 0;
  let sigma = empty;
  for (let power = empty * empty, weight = 1; power * weight > 1e-12; power *= power, weight *= 2)
    sigma += power * weight;
  return REGISTERS ** 2 / (2 * Math.LN2) / (total + REGISTERS * sigma);
}

/** Enough room for all of a class's distinct keys, unless the estimate is three standard errors short. */
export function capacityFor(registers: Uint8Array, rows: number): number {
  return Math.min(rows, Math.ceil(estimateKeys(registers) * (1 + 3 * SKETCH_ERROR)) + 1);
}
