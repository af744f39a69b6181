import { MAX_RIBBON_CLASSES } from '../../../base/limits';
import { compareText } from '../../../base/text';
import { ENTRY_BYTES } from '../../../wasm/constants';
import type { Kernel } from '../../../wasm/memory';
import { ENTRY_WORDS, type Run } from '../../shuffle/entries';

/** The classes that some keys of a shard are in. */
export interface Label {
  /** In the order of their names, which no task's numbering can change. */
  classes: number[];
  keys: number;
}

export interface Labelled {
  /** Four words for each key: its hash, and its place among the labels. */
  keys: Uint32Array;
  labels: Label[];
  /** The rows of each class that has any, and of the keys that are in several. */
  rows: [id: number, rows: number][];
  sharedRows: number;
}

/** A label's number before sorting: that of its class if it has only one, and else one above all classes. */
type Numbered = Label & { number: number };

/** Gives each key of a run one label, for all of its classes. */
export class Labeller {
  private readonly tallies = this.kernel.doubles(2 * MAX_RIBBON_CLASSES);
  private readonly places = this.kernel.words(MAX_RIBBON_CLASSES + this.target.length / 4);

  static footprint(keys: number): number {
    return 20 * MAX_RIBBON_CLASSES + 4 * keys + 1024;
  }

  /** `target` takes the keys, and `names` grows as classes are met. */
  constructor(
    private readonly kernel: Kernel,
    private readonly target: Uint32Array,
    private readonly names: readonly string[],
  ) {}

  /** Labels come by name or, with `byFrequency`, commonest first. */
  label(run: Run, byFrequency: boolean): Labelled {
    const { tallies, names, places } = this;
    const { keys, labels, sharedRows } = this.takeKeys(run);
    const rows: Labelled['rows'] = [];
    for (let id = 0; id < names.length; id++) {
      if (tallies[2 * id] > 0) rows.push([id, tallies[2 * id]]);
      if (tallies[2 * id + 1] > 0)
        labels.push({ number: id, classes: [id], keys: tallies[2 * id + 1] });
    }
    tallies.fill(0, 0, 2 * names.length);

    labels.sort(
      (a, b) => (byFrequency ? b.keys - a.keys : 0) || this.compare(a.classes, b.classes),
    );
    labels.forEach(({ number }, place) => (places[number] = place));
    this.kernel.calls.relabel(keys.byteOffset, keys.length / 4, places.byteOffset);
    return { keys, labels, rows, sharedRows };
  }

  private compare(a: number[], b: number[]): number {
    if (a.length !== b.length) return a.length - b.length;
    let at = 0;
    while (at < a.length - 1 && a[at] === b[at]) at++;
    return compareText(this.names[a[at]], this.names[b[at]]);
  }

  /** Turns a run's entries into keys. It returns only the labels that have more than one class. */
  private takeKeys(run: Run): { keys: Uint32Array; labels: Numbered[]; sharedRows: number } {
    const { target, tallies, names } = this;
    const { byteOffset: start, byteLength } = run.words;
    const mixed = new Map<string, Numbered>();
    let [entry, key, sharedRows] = [0, 0, 0];
    for (;;) {
      const lone = this.kernel.calls.takeLoneKeys(
        start + entry * ENTRY_BYTES,
        start + byteLength,
        target.byteOffset + 16 * key,
        tallies.byteOffset,
      );
      [entry, key] = [entry + lone, key + lone];
      if (entry === run.count) break;

      for (let word = 0; word < 3; word++)
        target[4 * key + word] = run.words[entry * ENTRY_WORDS + word];
      const classes: number[] = [];
      for (const end = run.keyEnd(entry); entry < end; entry++) {
        classes.push(run.classAt(entry));
        tallies[2 * run.classAt(entry)] += run.rowsAt(entry);
        sharedRows += run.rowsAt(entry);
      }
      const text = classes.join();
      let label = mixed.get(text);
      if (!label) {
        classes.sort((a, b) => compareText(names[a], names[b]));
        mixed.set(text, (label = { number: MAX_RIBBON_CLASSES + mixed.size, classes, keys: 0 }));
      }
      label.keys++;
      target[4 * key++ + 3] = label.number;
    }
    return { keys: target.subarray(0, 4 * key), labels: [...mixed.values()], sharedRows };
  }
}
