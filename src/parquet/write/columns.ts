/** The ways in which a column of escaped text can be stored. Each first sees all of its cells. */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { fail } from '../../base/errors';
import { escapeField, NULL, unescapeField } from '../../base/text';
import { range } from '../../base/units';
import { asJson } from '../../table/json';
import type { DecimalMark } from '../../table/layout';
import type { Column } from '../../table/schema';
import { CELL_BYTES } from '../../wasm/constants';
import type { Region } from '../../wasm/memory';
import { elementsOf, isNested, isPlainBinary, shapeOf } from '../shapes';
import type { EncodedChunk, Encoder } from './encoder';
import { TEXT_ELEMENT, TypeGuess } from './guess';
import { JsonType } from './json-type';
import { shred } from './shred';
import { holdsExactly, storageOf, type Storage } from './storage';

/** Both calls may change the cells. */
export interface ColumnWriter {
  /** Whether it can hold these rows. */
  fits(cells: number, rows: number): boolean;
  elements(): SchemaElement[];
  chunks(cells: number, rows: number): EncodedChunk[];
}

function flatChunk(
  encoder: Encoder,
  storage: Storage,
  cells: number,
  count: number,
  emptyIsNull: boolean,
): EncodedChunk {
  const { element } = storage;
  const leaf = { element, path: [element.name], maxDefinition: 1, maxRepetition: 0 };
  const present = encoder.present(cells, count, emptyIsNull);
  const { definitions } = encoder;
  return encoder.chunk({ leaf, storage, count, present, cells, definitions, repetitions: 0 });
}

/** Holds any column, in the narrowest type that its values allow. */
function guessedColumn(encoder: Encoder, name: string, mark?: DecimalMark): ColumnWriter {
  const guess = new TypeGuess(encoder, mark);
  const element = (): SchemaElement => ({ name, repetition_type: 'OPTIONAL', ...guess.element });
  return {
    fits(cells, rows) {
      guess.see(cells, rows);
      return true;
    },
    elements: () => [element()],
    chunks(cells, rows) {
      const { parsing } = guess.storage;
      guess.clearMissing(cells, rows);
      return [flatChunk(encoder, { element: element(), parsing }, cells, rows, Boolean(parsing))];
    },
  };
}

function typedFlat(encoder: Encoder, element: SchemaElement, holdsText: boolean): ColumnWriter {
  const storage = storageOf(element, holdsText);
  const holds = holdsExactly(storage, holdsText);
  return {
    fits(cells, rows) {
      if (!storage.parsing) return true;
      const present = encoder.present(cells, rows, false);
      const { others } = encoder.classify(cells, present, storage.parsing.accepted);
      return others.every((index) => holds(encoder.textOf(cells, index)));
    },
    elements: () => [element],
    chunks: (cells, rows) => [flatChunk(encoder, storage, cells, rows, false)],
  };
}

/** Each row's JSON. An absent value is a null. */
function jsonRows(encoder: Encoder, cells: number, rows: number): string[] {
  return range(rows).map((row) => {
    const field = encoder.heap.cell(cells, row).toString();
    return field === NULL || field === '' ? 'null' : unescapeField(field);
  });
}

/** Stores rows of JSON in the leaves of a type. */
class ShreddedColumn implements ColumnWriter {
  private readonly shape = shapeOf(this.tree);
  private readonly storages = this.shape.leaves.map(({ element }) => storageOf(element));
  private readonly holds = this.storages.map((storage) => holdsExactly(storage, false));

  constructor(
    private readonly encoder: Encoder,
    private readonly tree: SchemaTree,
  ) {}

  fits(cells: number, rows: number): boolean {
    const shreds = shred(this.shape, jsonRows(this.encoder, cells, rows));
    return shreds?.every(({ texts }, i) => texts.every(this.holds[i])) ?? false;
  }

  elements(): SchemaElement[] {
    return elementsOf(this.tree);
  }

  chunks(cells: number, rows: number): EncodedChunk[] {
    return this.chunksOf(jsonRows(this.encoder, cells, rows));
  }

  chunksOf(rows: string[]): EncodedChunk[] {
    const { encoder, shape, storages } = this;
    const [text, textCells, definitions, repetitions] = encoder.shredRegions;
    const held = (region: Region, levels: number[]): number =>
      region.hold(new Uint8Array(Uint32Array.from(levels).buffer));
    const shredded =
      shred(shape, rows) ??
      fail('a value does not fit the type that was chosen for it; this is a defect of bloomstream');
    return shredded.map((shreds, i) => {
      const present = shreds.texts.length;
      text.holdTexts(shreds.texts.map(escapeField), textCells.reserve(present * CELL_BYTES));
      return encoder.chunk({
        leaf: shape.leaves[i],
        storage: storages[i],
        count: shreds.definitions.length,
        present,
        cells: textCells.address,
        definitions: held(definitions, shreds.definitions),
        repetitions: held(repetitions, shreds.repetitions),
      });
    });
  }
}

/** Holds any column of JSON. */
function jsonColumn(encoder: Encoder, name: string): ColumnWriter {
  const type = new JsonType();
  const valuesOf = (cells: number, rows: number): string[] =>
    jsonRows(encoder, cells, rows).map((json) => asJson(json).trim());
  let chosen: ShreddedColumn | undefined;
  const column = (): ShreddedColumn => (chosen ??= new ShreddedColumn(encoder, type.tree(name)));
  return {
    fits(cells, rows) {
      for (const json of valuesOf(cells, rows)) type.see(json);
      return true;
    },
    elements: () => column().elements(),
    chunks: (cells, rows) => column().chunksOf(valuesOf(cells, rows)),
  };
}

/** Holds a column in the type that it had in an input, which an outer join may have given nulls. */
function typedColumn(
  encoder: Encoder,
  name: string,
  tree: SchemaTree,
  holdsText: boolean,
): ColumnWriter {
  const element: SchemaElement = { ...tree.element, name, field_id: undefined };
  if (element.repetition_type !== 'REPEATED') element.repetition_type = 'OPTIONAL';
  if (isNested(element)) return new ShreddedColumn(encoder, { ...tree, element });
  return typedFlat(encoder, element, holdsText);
}

/** The ways to store a column, best first. The last holds any values. */
export function writersFor(encoder: Encoder, { name, type, decimal }: Column): ColumnWriter[] {
  if (type === undefined) return [guessedColumn(encoder, name, decimal)];
  if (type === 'json') return [jsonColumn(encoder, name)];
  const text = typedFlat(encoder, { name, repetition_type: 'OPTIONAL', ...TEXT_ELEMENT }, false);
  if (type === 'string') return [text];
  const typed = type.trees.map((tree) => typedColumn(encoder, name, tree, type.holdsText));
  const isBinary = type.trees.some(({ element }) => isPlainBinary(element));
  return [...typed, isBinary ? text : guessedColumn(encoder, name, decimal)];
}
