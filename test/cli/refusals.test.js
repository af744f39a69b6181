/** Mistakes in a command line or a bare pipe, and what is said of each. */
import { ROOT, Sandbox } from '../support/sandbox';

const box = new Sandbox({
  't.csv': 'id,n\na,1\nb,2\n',
  'twice.csv': 'id,n,n\na,1,2\nb,2,3\n',
  'bare.csv': '1,2\n3,4\n',
  'counts.tsv': '1\t1\n',
  'words.tsv': 'one\ttwo\n',
});
beforeAll(() => box.ok('build t.csv --single -o set'));

test.each([
  ['count t.csv --engine flink -o out', 2, '--engine is one of local, hadoop, docker, spark'],
  ['count t.csv --no-key -o out', 2, 'unknown flag: --no-key'],
  ['build t.csv -formt=x -o out', 2, 'unknown flag: -formt; did you mean --format?'],
  ['build t.csv --no-hedar -o out', 2, 'unknown flag: --no-hedar; did you mean --no-header?'],
  ['run t.csv --capacity 2M -o out', 2, 'unknown flag: --capacity; it is a flag of build\n'],
  ['count t.csv -x -o out', 2, 'unknown flag: -x\n'],
  ['count t.csv --class -c -o out', 2, '--class needs a value; write --class=-c if that is it'],
  ['build t.csv -o out --capacity', 2, '--capacity needs a value'],
  ['count t.csv --node-binary nowhere -o out', 2, 'nowhere does not exist'],
  ['count t.csv --delimiter ab -o out', 2, 'one ASCII character, not "ab"'],
  ['count t.csv --encoding morse -o out', 2, 'unknown encoding "morse"'],
  ['count t.csv --single --metrics no/m.json -o out', 2, 'there is no folder'],
  ['count twice.csv --class n -o out', 2, 'choose one by its position, 2 or 3'],
  ['count bare.csv --class n -o out', 2, 'it has 2 columns and no header'],
  ['count - --dry-run -o out', 2, 'cannot print commands for stdin'],
  ['inspect set t.csv', 2, '"t.csv" is one too many'],
  ['convert t.csv a.csv --file b.csv', 2, 'name the output once'],
  ['filter set t.csv --file a.xlsx', 2, 'must end in .tsv, .csv, .jsonl'],
  ['filter set t.csv --json', 2, '--json needs -o DIR or --file'],
  ['filter set t.csv --file a.csv --metrics a.csv', 2, 'both name a.csv'],
  ['query q9 --data .', 2, 'there is no query "q9"'],
])('%s is refused', async (words, code, why) =>
  expect(await box.refused(code, words)).toContain(why),
);

const task = (line, input) => box.start('bash', ['-c', `'${ROOT}'/dist/${line}`], { input }).done;

test.each([
  ['mappers/count.js --such', '', "'--such'"],
  ['mappers/count.js --strict', 'a\t7\nb\tx\nc\t8\n', 'stdin, line 2'],
  ['mappers/count.js --rating 2 --no-header', 'a\t7\nb\tx\nc\ty\n', '2 of 3 rows were rejected'],
  ['mappers/build.js --counts counts.tsv', 'a\t7\n', 'class "7" is not among the counts'],
  ['mappers/build.js --counts words.tsv', 'a\t7\n', 'words.tsv, line 1'],
  ['reducers/count.js', 'a\tb\n', 'is the right mapper before this?'],
  ["mappers/select.js --emit 'root(1)'", 'a\n', 'calls none of'],
])('%s fails', async (line, input, why) => {
  const { code, stderr } = await task(line, input);
  expect([code > 0, stderr]).toEqual([true, expect.stringContaining(why)]);
});

test('a bare mapper names the rows that it rejects, and its flags', async () => {
  expect(await task('mappers/count.js', 'a\t7\nb\tx\nc\t7\n')).toMatchObject({
    code: 0,
    stdout: '7\t2\n',
    stderr: expect.stringMatching(/rejected stdin, line 2: .*b.*x/),
  });
  expect((await task('mappers/count.js --help')).stdout).toMatch(/Usage: count.js[^]*--key VALUE/);
});
