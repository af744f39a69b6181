import { films } from '../data/films';
import type { Case } from '../harness/case';
import { race } from '../harness/race';
import { growth, largestTask } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourAverages, ourDegrees } from './common';

export const filmsScale: Case = {
  name: 'films-scale',
  title: 'The film jobs on ten times the principals',
  async run(context) {
    const small = await films(context.scale);
    const large = await films(10 * context.scale);
    const entries = await race(context, 3, [
      ourDegrees(`degrees, ${grouped(small.rows)} rows`, small),
      ourDegrees(`degrees, ${grouped(large.rows)} rows`, large),
      ourAverages(`average-rating, ${grouped(small.rows)} rows`, small),
      ourAverages(`average-rating, ${grouped(large.rows)} rows`, large),
    ]);
    const [smallDegrees, largeDegrees, smallAverages, largeAverages] = entries;
    return {
      workload: `${grouped(small.rows)} and ${grouped(large.rows)} generated principals.`,
      entries,
      targets: [
        growth('degrees on ten times the rows', smallDegrees, largeDegrees, 12),
        growth('average-rating on ten times the rows', smallAverages, largeAverages, 12),
        largestTask(largeDegrees, 500),
        largestTask(largeAverages, 500),
      ],
    };
  },
};
