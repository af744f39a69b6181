/** The ways in which a column of escaped text can be stored. Each first sees all of its cells. */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { escapeField, NULL } from '../../base/text';
import { range } from '../../base/units';
import type { DecimalMark } from '../../table/layout';
import type { ParquetType } from '../../table/schema';
import { CELL_BYTES } from '../../wasm/constants';
import { Region } from '../../wasm/memory';
import { elementsOf, isNested, shapeOf, type Shape } from '../shapes';
import type { EncodedChunk, Encoder } from './encoder';
import { TypeGuess } from './guess';
import { shred, type Shreds } from './shred';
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
export function guessedColumn(encoder: Encoder, name: string, mark?: DecimalMark): ColumnWriter {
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

function typedNested(encoder: Encoder, tree: SchemaTree): ColumnWriter {
  const { heap } = encoder;
  const shape: Shape = shapeOf(tree);
  const storages = shape.leaves.map(({ element }) => storageOf(element));
  const holds = storages.map((storage) => holdsExactly(storage, false));
  const [text, textCells, definitions, repetitions] = [0, 1, 2, 3].map(() => new Region(heap));
  const shredded = (cells: number, rows: number): Shreds[] | undefined => {
    const texts = range(rows).map((row) => encoder.textOf(cells, row));
    const values = texts.map((json) => (json === NULL ? 'null' : json));
    return shred(shape, values);
  };
  const held = (region: Region, levels: number[]): number =>
    region.hold(new Uint8Array(Uint32Array.from(levels).buffer));
  return {
    fits: (cells, rows) =>
      shredded(cells, rows)?.every(({ texts }, i) => texts.every(holds[i])) ?? false,
    elements: () => elementsOf(tree),
    chunks: (cells, rows) =>
      (shredded(cells, rows) ?? []).map((shreds, i) => {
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
      }),
  };
}

/** Holds a column in the type that it had in an input, which an outer join may have given nulls. */
export function typedColumn(encoder: Encoder, { tree, holdsText }: ParquetType): ColumnWriter {
  const element: SchemaElement = { ...tree.element, field_id: undefined };
  if (element.repetition_type !== 'REPEATED') element.repetition_type = 'OPTIONAL';
  if (isNested(element)) return typedNested(encoder, { ...tree, element });
  return typedFlat(encoder, element, holdsText);
}
