import { escapeField } from '../base/text';
import { stdout } from '../base/writer';
import { checkKeying } from '../bloom/formats';
import { KEYED_FLAGS, scanInput } from '../operators/keyed-input';
import { checkStrategy } from '../operators/strategies';
import { task } from '../streaming/task';
import { ClassNames } from '../tables/classes';
import { Scanner } from '../tables/scanner';

const FLAGS = { ...KEYED_FLAGS, strategy: { type: 'string' } } as const;

task('Counts the rows of each class. Emits CLASS<TAB>N.', FLAGS, async (flags) => {
  const combines = checkStrategy(flags.strategy) === 'in-mapper';
  const keying = checkKeying(flags.format, flags['key-type']);
  const scanner = new Scanner({ specs: [] });
  const classes = new ClassNames();
  const counts: number[] = [];
  const emit = (id: number, rows: number): void =>
    stdout.line(`${escapeField(classes.names[id])}\t${rows}`);

  await scanInput(
    flags,
    scanner,
    keying,
    (name) => classes.idOf(name),
    () => {
      const { classIds, count } = scanner;
      while (counts.length < classes.names.length) counts.push(0);
      if (combines) for (let row = 0; row < count; row++) counts[classIds[row]]++;
      else for (let row = 0; row < count; row++) emit(classIds[row], 1);
    },
  );
  if (combines) counts.forEach((rows, id) => emit(id, rows));
});
