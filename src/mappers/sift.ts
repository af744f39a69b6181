import { value } from '../base/flags';
import { oneOf } from '../base/values';
import { surveyLines } from '../filters/store/survey';
import { sift, SIEVES } from '../streaming/sift';
import { task } from '../streaming/task';

task(
  "Passes on one kind of line from the parts of a step's output that its input names.",
  { keep: value(SIEVES.join(', '), oneOf(SIEVES), 'rows') },
  ({ keep }) => sift(keep, surveyLines),
);
