import { quote } from '../base/text';
import type { Value } from './fields';
import { eachPath, hasColumns, isJson, membersOf, parentsOf, stringOf } from './json';
import { BadRow, type Choice } from './layout';

/** Picks the chosen values out of lines of JSON. Nothing else in a line is checked but its brackets and quotes. */
export class JsonRow {
  /** The numbers of the choices that name each path, and each member. */
  private readonly byPath = new Map<string, number[]>();
  private readonly byMember = new Map<string, number[]>();
  /** The paths of the objects that chosen paths lead through. */
  private readonly parents = new Set<string>();

  /** `paths` has each choice's path, or undefined where the lines do not hold it. */
  constructor(
    private readonly choices: Choice[],
    paths: (string | undefined)[],
  ) {
    choices.forEach(({ member }, i) => {
      const [name, wanted] =
        member === undefined ? [paths[i], this.byPath] : [member, this.byMember];
      if (name === undefined) return;
      if (!wanted.get(name)?.push(i)) wanted.set(name, [i]);
      if (member === undefined) for (const parent of parentsOf(name)) this.parents.add(parent);
    });
  }

  /** Throws `BadRow` if the line is no object, or a chosen value is unsound. */
  parse(line: string): Value[] {
    const { choices, byPath, byMember, parents } = this;
    const members = membersOf(line);
    if (!members) throw new BadRow('it is not a JSON object');
    const values = choices.map(({ as }): Value => (as === 'json' ? '' : null));
    const places: string[] = [];
    if (byMember.size > 0) {
      for (const [name, json] of members)
        for (const i of byMember.get(name) ?? []) values[i] = this.valueOf(i, name, json);
    }
    eachPath(members, (path, json, place) => {
      for (const i of byPath.get(path) ?? []) {
        const value =
          choices[i].as !== 'json' && hasColumns(json, place) ? null : this.valueOf(i, path, json);
        if (values[i] && value && values[i] !== value && places[i] !== place) throw twoValues(path);
        if (value !== null || !values[i] || places[i] === place)
          [values[i], places[i]] = [value, place];
      }
      return parents.has(path);
    });
    return values;
  }

  private valueOf(choice: number, name: string, json: string): Value {
    if (json === 'null') return null;
    const isText = json[0] === '"' && this.choices[choice].as !== 'json';
    const value = isText ? stringOf(json) : isJson(json) ? json : undefined;
    if (value === undefined) throw new BadRow(`its field ${quote(name)} is not JSON`);
    return value;
  }
}

function twoValues(path: string): BadRow {
  return new BadRow(
    `it has two values for ${quote(path)}, one of them nested; JSON Lines and Parquet can hold both`,
  );
}
