import type { Batch, RowList } from '../../sets/keys/batch';

/** Counts what each filter says of the rows of its own class and of the others. */
export class Tally {
  tested = 0;
  multipositive = 0;
  /** By class id. The last entry stands for all classes that have no filter. */
  private readonly members = new Float64Array(this.classes + 1);
  private readonly claims = new Float64Array(this.classes);
  private readonly hits = new Float64Array(this.classes);
  /** For each row of the batch, the filters that have claimed it. */
  private readonly claimants = new Uint16Array(this.batch.capacity);

  constructor(
    private readonly batch: Batch,
    private readonly classes: number,
  ) {}

  /** Starts on a batch, of which these rows are tested. */
  begin(rows: RowList): void {
    const { classIds } = this.batch;
    const members = new Int32Array(this.members.length);
    for (let i = 0; i < rows.length; i++) members[classIds[rows[i]]]++;
    members.forEach((count, id) => (this.members[id] += count));
    this.tested += rows.length;
    this.claimants.fill(0);
  }

  claim(id: number, rows: RowList): void {
    const { claimants } = this;
    const { classIds } = this.batch;
    let own = 0;
    let seconds = 0;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (classIds[row] === id) own++;
      if (++claimants[row] === 2) seconds++;
    }
    this.hits[id] += own;
    this.claims[id] += rows.length;
    this.multipositive += seconds;
  }

  scoresOf(id: number): [tp: number, fp: number, tn: number, fn: number] {
    const [tp, fp] = [this.hits[id], this.claims[id] - this.hits[id]];
    return [tp, fp, this.tested - this.members[id] - fp, this.members[id] - tp];
  }
}
