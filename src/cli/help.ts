/** The text of `--help`. */
import { synopsis } from '../base/flags';
import { shownFlags, type Command } from './commands/command';

const MOST_COLUMNS = 100;

export function overview(sections: Record<string, Command[]>): string {
  const line = ({ name, summary }: Command): string => `\n  ${name.padEnd(15)} ${summary}`;
  return [
    'Bloom filters, joins and graph jobs for Hadoop Streaming, Spark and your own cores.',
    'Usage: bloomstream COMMAND [ARGUMENT...] [FLAG...]',
    ...Object.entries(sections).map(
      ([title, commands]) => `${title}:${commands.map(line).join('')}`,
    ),
    '`bloomstream COMMAND --help` tells more of each.',
  ].join('\n\n');
}

function wrapped(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [];
}

export function help(command: Command): string {
  const { name, takes, summary = '', examples } = command;
  const rows = shownFlags(command).map(([flagName, flag]) => {
    const { alias = '', describe, required, group = 'Flags:' } = flag;
    const short = alias.length === 1 ? `-${alias}, ` : flagName.length === 1 ? '' : '    ';
    const label = `  ${short}${synopsis(flagName, flag)}${alias.length > 1 ? `, --${alias}` : ''}`;
    return { group, label, text: `${describe}${required ? ' (required)' : ''}` };
  });
  const needed = shownFlags(command).flatMap(([flagName, flag]) =>
    flag.required ? synopsis(flag.alias ?? flagName, flag) : [],
  );
  const indent = Math.max(0, ...rows.map(({ label }) => label.length + 2));
  const width = Math.max(
    Math.min(process.stdout.columns || MOST_COLUMNS, MOST_COLUMNS) - indent,
    20,
  );

  const groups = new Map<string, string>();
  for (const { group, label, text } of rows)
    groups.set(
      group,
      `${groups.get(group) ?? group}\n${label.padEnd(indent)}${wrapped(text, width).join(`\n${' '.repeat(indent)}`)}`,
    );
  return [
    summary,
    ['Usage: bloomstream', name, takes, ...needed].filter(Boolean).join(' '),
    ...groups.values(),
    `Examples:${examples.map((each) => `\n  bloomstream ${each}`).join('')}`,
  ].join('\n\n');
}
