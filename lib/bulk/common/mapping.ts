import { checkOptions, isRecord } from '../../calls/options.js';
import { wrongArgument } from '../../errors/wording.js';
import { type ColumnOf, InvalidArgumentError, type KeyOut, type NameIn } from '../../index.js';

/** Pairs the fields of an object with the parts of a row. Each record has a column's name under a field's. */
export interface Mapping<F = string> {
  /** The field that holds the row's key. */
  readonly key: string;
  /** Fields that hold a column's value. */
  readonly columns: Readonly<Record<string, NameIn<F>>>;
  /** Fields that hold the seconds that a column has left. */
  readonly ttl?: Readonly<Record<string, NameIn<F>>>;
  /** Fields that hold a column's timestamp. */
  readonly writeTime?: Readonly<Record<string, NameIn<F>>>;
}

/** The object for one row. A field is left out if its column is missing, and a `ttl` if that never expires. */
export type Mapped<F, M extends Mapping<F>> = { [Field in M['key']]: KeyOut<F> } & {
  -readonly [Field in keyof M['columns']]?: ColumnOf<F, M['columns'][Field]>['value'];
} & (M extends { ttl: infer Fields } ? { -readonly [Field in keyof Fields]?: number } : unknown) &
  (M extends { writeTime: infer Fields } ? { -readonly [Field in keyof Fields]?: bigint } : unknown);

const PARTS = ['columns', 'ttl', 'writeTime'] as const;

export interface MappedField {
  readonly field: string;
  readonly part: (typeof PARTS)[number];
  readonly name: unknown;
}

export interface CheckedMapping {
  readonly key: string;
  readonly fields: readonly MappedField[];
}

export function checkMapping(mapping: unknown, isSuper: boolean): CheckedMapping {
  if (isSuper) throw new InvalidArgumentError('mapping: the rows of a super family cannot be mapped to objects');
  const given = checkOptions(mapping, new Set(['key', ...PARTS]), 'mapping');
  if (typeof given.key !== 'string') throw wrongArgument('mapping.key', "a field's name", given.key);
  const fields = PARTS.flatMap((part) => {
    const names = part === 'columns' ? given[part] : (given[part] ?? {});
    if (!isRecord(names)) throw wrongArgument(`mapping.${part}`, "an object of columns' names", names);
    return Object.entries(names).map(([field, name]) => ({ field, part, name }));
  });
  if (new Set([given.key, ...fields.map(({ field }) => field)]).size <= fields.length) {
    throw new InvalidArgumentError('mapping: two fields have the same name');
  }
  return { key: given.key, fields };
}
