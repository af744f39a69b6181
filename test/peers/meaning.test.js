/** Keys and values keep their meaning, from each form that DuckDB and pyarrow write to any other. */
import { runPeer } from '../support/python';
import { Sandbox } from '../support/sandbox';

const SEED = process.env.BLOOMSTREAM_SEED ?? '23';
const FORMS = [
  'duckdb.parquet',
  'pyarrow.parquet',
  'duckdb.jsonl',
  'duckdb.csv',
  'duckdb.tsv',
  'pyarrow.csv',
];
const KEYS = {
  k_string: 'string',
  k_double: 'number',
  k_decimal: 'number',
  k_timestamp: 'timestamp',
  k_instant: 'timestamp',
  k_time: 'time',
  k_date: 'string',
};

const box = new Sandbox();
const peers = (action, ...args) => runPeer(box, 'typed_tables.py', action, SEED, ...args);
/** Parquet knows its types. Of text, the user must say them. */
const typeFlag = (key, ...forms) =>
  forms.some((form) => form.endsWith('.parquet')) ? '' : `--key-type ${KEYS[key]}`;

let rows;
beforeAll(async () => (rows = await peers('make')));

test.concurrent.each(Object.keys(KEYS))(
  'a set of %s from any form finds every key in every other',
  async (key) => {
    const sets = new Set();
    for (const form of FORMS) {
      await box.ok(
        `build ${form} --key ${key} --single -p 1e-9 -o ${key}.${form}.set ${typeFlag(key, form)}`,
      );
      sets.add(box.read(`${key}.${form}.set/filters.tsv`));
    }
    // The sets are the same bytes, so asking one is asking all.
    expect(sets.size).toBe(1);
    for (const form of FORMS) {
      const { stdout, stderr } = await box.ok(
        `lookup ${key}.duckdb.csv.set --input ${form} --key ${key}`,
      );
      expect([form, stdout.match(/\tall$/gm)?.length, stderr.match(/warning.*/)]).toEqual([
        form,
        rows,
        null,
      ]);
    }
  },
);

test.concurrent.each(Object.keys(KEYS))(
  'a join on %s pairs each row with itself in another form',
  async (key) => {
    for (const [i, large] of FORMS.entries()) {
      const small = FORMS[(i + 1 + Object.keys(KEYS).indexOf(key)) % FORMS.length];
      const [, ...pairs] = await box.rows(
        `join ${large} ${small} --on ${key} --select id,small.id ${typeFlag(key, large, small)}`,
      );
      expect([large, small, pairs.filter(([id, other]) => id === other).length]).toEqual([
        large,
        small,
        rows,
      ]);
    }
  },
);

test.concurrent.each(FORMS)(
  'convert, filter and join keep the values of %s in every form',
  async (form) => {
    const ids = `${form}.ids`;
    box.write(`${ids}.txt`, `id\n${Array.from({ length: rows }, (_, id) => `${id}\n`).join('')}`);
    await box.ok(`build ${ids}.txt --key id --single -o ${ids}`);
    const commands = {
      convert: `convert ${form}`,
      filter: `filter ${ids} ${form} --key id`,
      join: `join ${form} ${ids}.txt --on id`,
    };
    const results = [];
    for (const [name, command] of Object.entries(commands)) {
      for (const ending of ['csv', 'jsonl', 'parquet']) {
        results.push(`${form}.to.${name}.${ending}`);
        await box.ok(command, `--file ${results.at(-1)}`);
      }
    }
    expect(await peers('check', ...results)).toEqual({});
  },
);
