import { readFileSync } from 'node:fs';
import { LF, TAB } from '../../base/lines';

/** FNV-1a over a stretch of text. */
function hashText(text: string, start = 0, end = text.length): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

/**
 * A step's output, held for look-up by its first field. It is one string and three integers a row;
 * a Map of strings would take five times the memory.
 */
export class SideTable {
  private readonly text: string;
  private readonly starts: Int32Array;
  /** For each slot its last row, and for each row the one before it in its slot; counted from 1. */
  private readonly heads: Int32Array;
  private readonly earlier: Int32Array;
  private readonly shift: number;

  constructor(path: string) {
    const text = (this.text = readFileSync(path).toString());
    let rows = 0;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) rows++;
    this.shift = Math.clz32(rows + 1);
    this.heads = new Int32Array(2 ** (32 - this.shift));
    this.starts = new Int32Array(rows + 2);
    this.earlier = new Int32Array(rows + 1);
    for (let row = 1, at = 0; row <= rows; this.starts[++row] = at) {
      while (text.charCodeAt(at) !== TAB && text.charCodeAt(at) !== LF) at++;
      const slot = this.slotOf(hashText(text, this.starts[row], at));
      this.earlier[row] = this.heads[slot];
      this.heads[slot] = row;
      at = text.indexOf('\n', at) + 1;
    }
  }

  /**
   * Visits what follows the key in each of its rows, a tab before each field, and returns whether
   * there was one. Without `visit`, it stops at the first.
   */
  find(field: string, visit?: (rest: string) => void): boolean {
    const { text, starts } = this;
    let found = false;
    for (let row = this.heads[this.slotOf(hashText(field))]; row > 0; row = this.earlier[row]) {
      const end = starts[row] + field.length;
      const after = text.charCodeAt(end);
      if ((after !== TAB && after !== LF) || !text.startsWith(field, starts[row])) continue;
      if (!visit) return true;
      found = true;
      visit(text.slice(end, starts[row + 1] - 1));
    }
    return found;
  }

  private slotOf(hash: number): number {
    return Math.imul(hash, 0x9e3779b1) >>> this.shift;
  }
}
