import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expectEqual } from '../checks/expect';
import { forEachRow } from '../data/lines';
import { repeatedDocuments, repeatedRatings, type Repeats } from '../data/repeats';
import type { Case, Check, Contestant } from '../harness/case';
import { ourJob, pythonPeer, SPARK_MASTER, sparkPeer } from '../harness/contestants';
import { race } from '../harness/race';
import { faster, growth, largestProcess, target, timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';

const RESULT = 'result';

/** Ours must be the first row of each key, in order, byte for byte. */
function ourDedupe(name: string, data: Repeats, key: string, ...flags: string[]): Contestant {
  return ourJob(name, ['dedupe', data.file, '--exact', '--key', key, ...flags], ({ stdout }) => {
    expectEqual("cmp's status on the result", spawnSync('cmp', [stdout, data.first]).status, 0);
    return {};
  });
}

/** A peer may keep any row of a key, in any order, so only their number is checked. */
function hasRows(rows: number, headers: number): Check {
  return ({ folder }) => {
    const path = join(folder, RESULT);
    const parts = statSync(path).isFile()
      ? [path]
      : readdirSync(path).flatMap((name) => (name.startsWith('part-') ? join(path, name) : []));
    let lines = parts.length;
    for (const part of parts) forEachRow(part, () => lines++);
    expectEqual('the number of rows', lines - headers, rows);
    return {};
  };
}

const duckDb = (name: string, data: Repeats, key: string, headers: number): Promise<Contestant> =>
  pythonPeer(name, ['duckdb_distinct.py', data.file, key, RESULT], hasRows(data.distinct, headers));

const PEERS_ARE_FREE =
  'We keep the first row of each key, in order; a peer may keep any, in any order.';

export const dedupeExact: Case = {
  name: 'dedupe-exact',
  title: 'Exact dedupe of short rows, and of documents',
  async run(context) {
    const [rows, documents] = [
      await repeatedRatings(context.scale),
      await repeatedDocuments(context.scale),
    ];
    const entries = await race(context, 5, [
      ourDedupe('bloomstream, ratings', rows, 'tconst'),
      await duckDb('DuckDB, ratings', rows, 'tconst', 1),
      ourDedupe('bloomstream, documents', documents, 'text'),
      await duckDb('DuckDB, documents', documents, 'text', 0),
    ]);
    const [ours, theirs, ourDocuments, theirDocuments] = entries;
    return {
      workload:
        `${grouped(rows.rows)} ratings by their title, and ${grouped(documents.rows)} JSON documents of about 4 KB by ` +
        `their text, from a file to a file. A tenth of the rows repeat a key. ${PEERS_ARE_FREE}`,
      entries,
      targets: [
        timesAsFast("Exact dedupe against DuckDB's DISTINCT ON", ours, theirs, 1.5),
        largestProcess(ours, 200),
        faster('Exact dedupe of documents against DuckDB', ourDocuments, theirDocuments),
        target(
          'Exact dedupe of documents: shuffled for each row',
          (ourDocuments.figures.shuffledBytes ?? NaN) / documents.rows,
          ['at most', 40, 'bytes'],
        ),
      ],
    };
  },
};

export const dedupeScale: Case = {
  name: 'dedupe-scale',
  title: 'Exact dedupe of ten times the rows',
  async run(context) {
    const [few, many] = [
      await repeatedRatings(context.scale),
      await repeatedRatings(10 * context.scale),
    ];
    const entries = await race(context, 3, [
      ourDedupe(`${grouped(few.rows)} rows`, few, 'tconst'),
      ourDedupe(`${grouped(many.rows)} rows`, many, 'tconst'),
    ]);
    return {
      workload: 'Ratings by their title, a tenth of them repeats.',
      entries,
      targets: [
        growth('Exact dedupe of ten times the rows', ...entries, 11),
        largestProcess(entries[1], 200),
      ],
    };
  },
};

export const dedupeSpark: Case = {
  name: 'dedupe-spark',
  title: 'Exact dedupe of documents on Spark',
  service: 'spark',
  async run(context) {
    const data = await repeatedDocuments(context.scale);
    const entries = await race(context, 3, [
      ourDedupe('bloomstream', data, 'text', '--engine', 'spark', '--master', SPARK_MASTER),
      await sparkPeer(
        'PySpark dropDuplicates',
        ['spark_distinct.py', data.file, RESULT],
        hasRows(data.distinct, 0),
      ),
    ]);
    return {
      workload: `${grouped(data.rows)} JSON documents of about 4 KB by their text, on \`${SPARK_MASTER}\`. ${PEERS_ARE_FREE}`,
      entries,
      targets: [
        timesAsFast("Exact dedupe on Spark against PySpark's dropDuplicates", ...entries, 2),
      ],
    };
  },
};
