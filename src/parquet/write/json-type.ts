/** Finds the Parquet type of a column of JSON, from all of its values. */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { detached } from '../../base/text';
import { sum } from '../../base/units';
import { itemsOf, membersOf, stringOf, type JsonMember } from '../../table/json';
import { DOUBLE } from '../../wasm/constants';
import { narrowest, TEXT_ELEMENT, typeOfText } from './guess';

/** Objects with more names than this are maps in disguise, and nest no deeper than this. */
const [MAX_LEAVES, MAX_DEPTH] = [1000, 32];

/** Double's shortest text has no more digits than these, and a longer number would lose some. */
function typeOfLiteral(json: string): number {
  const isDouble =
    /^(?:NaN|-?Infinity)$/.test(json) || (/[.e]/.test(json) && String(Number(json)) === json);
  return isDouble ? DOUBLE : typeOfText(json);
}

/** Lists become lists, and objects structs. Whatever no one type holds is kept as it is, in Parquet's JSON type. */
export class JsonType {
  private kind: 'null' | 'string' | 'literal' | 'list' | 'object' | 'mixed' = 'null';
  /** The types of its numbers and booleans, as bits. */
  private literals = 0;
  private item: JsonType | undefined;
  private readonly members = new Map<string, JsonType>();

  constructor(private readonly depth = 0) {}

  see(json: string): void {
    if (json === 'null' || this.kind === 'mixed') return;
    const kind = this.kindOf(json);
    this.kind = this.kind === 'null' || this.kind === kind ? kind : 'mixed';
    if (this.kind === 'literal') this.literals |= typeOfLiteral(json);
    if (this.kind === 'list')
      for (const item of itemsOf(json) ?? [])
        (this.item ??= new JsonType(this.depth + 1)).see(item);
    if (this.kind === 'object') this.seeMembers(membersOf(json) ?? []);
  }

  tree(name: string): SchemaTree {
    const optional = { name, repetition_type: 'OPTIONAL' } as const;
    if (this.kind === 'list') {
      const items = node({ name: 'list', repetition_type: 'REPEATED' }, [
        (this.item ?? new JsonType()).tree('element'),
      ]);
      return node({ ...optional, converted_type: 'LIST' }, [items]);
    }
    // Parquet has no struct without a field.
    if (this.kind === 'object' && this.members.size > 0) {
      const struct = node(
        optional,
        [...this.members].map(([each, type]) => type.tree(each)),
      );
      if (struct.count <= MAX_LEAVES) return struct;
    }
    if (this.kind === 'null' || this.kind === 'string')
      return node({ ...optional, ...TEXT_ELEMENT });
    const literal = this.kind === 'literal' ? narrowest(this.literals) : undefined;
    return node({ ...optional, ...(literal ?? { type: 'BYTE_ARRAY', converted_type: 'JSON' }) });
  }

  private kindOf(json: string): JsonType['kind'] {
    // Half of a surrogate pair has no UTF-8.
    if (json[0] === '"')
      return /\\ud/i.test(json) && /\p{Cs}/u.test(stringOf(json) ?? '') ? 'mixed' : 'string';
    if (json[0] !== '[' && json[0] !== '{') return 'literal';
    return this.depth === MAX_DEPTH ? 'mixed' : json[0] === '[' ? 'list' : 'object';
  }

  private seeMembers(members: JsonMember[]): void {
    for (const [name, json] of members) {
      let type = this.members.get(name);
      if (!type) this.members.set(detached(name), (type = new JsonType(this.depth + 1)));
      type.see(json);
    }
    if (this.members.size <= MAX_LEAVES && !this.members.has('')) return;
    this.kind = 'mixed';
    this.members.clear();
  }
}

/** Its `count` is that of its leaves. */
function node(element: SchemaElement, children: SchemaTree[] = []): SchemaTree {
  const count = sum(children.map((child) => child.count)) || 1;
  return {
    element: { ...element, num_children: children.length || undefined },
    children,
    count,
    path: [],
  };
}
