import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, expectEqual } from '../checks/expect';
import { ratingParts, ratings } from '../data/ratings';
import { copySet, titleSet, writeChanges } from '../data/title-set';
import type { Case, Contestant, Entry, Figures } from '../harness/case';
import { ourCommand, readJson } from '../harness/contestants';
import { bundlePeer } from '../harness/install';
import { fromRoot } from '../harness/paths';
import { race } from '../harness/race';
import { timeOf } from '../harness/statistics';
import { target } from '../harness/targets';
import type { LoadPlan, LoadReport } from '../peers/service/load';
import { grouped } from '../report/numbers';

const [REQUESTS, BATCH, BATCHES, SOAK] = [40_000, 10_000, 150, 1_000_000];
const CLI = [process.execPath, fromRoot('dist/cli.js')];

const nanosOf = ({ figures }: Entry): number => figures.lookupNanos ?? NaN;

export const serve: Case = {
  name: 'serve',
  title: 'The service, on loopback',
  async run(context) {
    const { scratch } = context;
    const { rows, keys } = await ratingParts(await ratings(context.scale), 1000);
    const set = copySet(await titleSet(rows), join(scratch, 'set'));
    const load = bundlePeer('service/load', scratch);
    const server = [...CLI, 'serve', set, '--port', '0', '--quiet'];
    const loaded = (
      name: string,
      plan: Omit<LoadPlan, 'titles'>,
      figures?: (report: LoadReport) => Figures,
    ): Contestant => ({
      name,
      command: [...load, JSON.stringify({ ...plan, titles: rows })],
      check({ stdout }) {
        const report = readJson<LoadReport>(stdout);
        return (
          figures?.(report) ?? {
            lookupNanos: (1e9 * report.seconds) / plan.requests / (plan.batch ?? 1),
          }
        );
      },
    });
    const [bare, single, batches, piped] = await race(context, 11, [
      loaded('bare node:http', { server: bundlePeer('service/bare', scratch), requests: REQUESTS }),
      loaded('single lookups', { server, requests: REQUESTS }),
      loaded(`batches of ${grouped(BATCH)}`, { server, requests: BATCHES, batch: BATCH }),
      {
        ...ourCommand('lookup from stdin', ['lookup', set], ({ stdout }) => {
          expectEqual(
            'the size of the answers',
            statSync(stdout).size,
            statSync(keys).size + 4 * rows,
          );
          return {};
        }),
        stdin: keys,
      },
    ]);

    const meanwhile = Array.from({ length: 100 }, (_, i) => {
      const changes = writeChanges(join(scratch, `changes-${i}.tsv`), 1 + i, 100, 100);
      return [...CLI, 'update', set, changes, '--class', 'kind'];
    });
    let [growth, updates] = [NaN, 0];
    const [soak] = await race({ ...context, runs: 1 }, 1, [
      loaded(
        `${grouped(SOAK)} requests`,
        { server, requests: SOAK, meanwhile },
        ({ memory, commands }) => {
          expect(commands > 5, `only ${commands} updates landed`);
          [growth, updates] = [
            Math.max(...memory.slice(10)) / Math.max(...memory.slice(0, 10)),
            commands,
          ];
          return {};
        },
      ),
    ]);
    return {
      workload:
        `A ribbon set of ${grouped(rows)} keys, asked for random ones by a client on the other core: ${grouped(REQUESTS)} single ` +
        `lookups over 32 connections, and ${BATCHES} batches over one. "Lookup" is the time for each key, after a warm-up. ` +
        `In the last run, ${updates} updates landed meanwhile.`,
      entries: [bare, single, batches, piped, soak],
      targets: [
        target(
          "Requests a second, beside the bare server's",
          (100 * nanosOf(bare)) / nanosOf(single),
          ['at least', 70, '%'],
        ),
        target(
          'A key in a batch against one from stdin',
          nanosOf(batches) / ((1e9 * timeOf(piped)) / rows),
          ['at most', 4, 'times the time'],
        ),
        target("The server's most memory in the second half, over that in the first", growth, [
          'at most',
          1.1,
          'times',
        ]),
      ],
    };
  },
};
